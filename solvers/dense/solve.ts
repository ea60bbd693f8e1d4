/** Iterates with a dense factor, checks the answer against the given matrix, and tightens the factor if need be. */
import { InputError } from "../../matrix/errors.js";
import type { Job } from "../../runtime/index.js";
import { cg } from "../krylov/cg.js";
import { gmres } from "../krylov/gmres.js";
import { iterate, OUTCOMES, type IterationGoal } from "../krylov/iterate.js";
import type { Problem } from "../krylov/space.js";
import type { Monitor } from "../monitor.js";
import { DEFAULT_MAX_ITERATIONS, DEFAULT_RTOL, type IterationOptions } from "../options.js";
import { ROUNDING_BACKWARD_ERROR, SINGULAR_RESIDUAL, type Accuracy, type Status } from "../report.js";
import { checkAnswer } from "./check.js";
import type { Ladder, Rung } from "./ladder.js";
import type { Columns } from "./method.js";
import type { DenseOperator } from "./operator.js";
import { WholeSpace } from "./space.js";

/** A tighter factor takes about as long as this many iterations. */
const COST_OF_TIGHTENING = 30;
const LONGEST_STALL = 20;
const SEEMS_SINGULAR = "the matrix seems singular, so the solution may be one of many";

export interface Task {
  readonly b: Columns;
  /** The guess, if `hasGuess`, and then the solution. */
  readonly x: Columns;
  readonly hasGuess: boolean;
  /** Whether these are the first columns of a solve. */
  readonly isFirst: boolean;
}

function improve(
  job: Job,
  a: DenseOperator,
  { factor, step }: Rung,
  task: Task,
  goal: IterationGoal,
): ReturnType<typeof iterate> {
  const { b, x, hasGuess } = task;
  const space = new WholeSpace(job, b.rows, b.columns);
  const problem: Problem<Columns> = {
    solutions: space,
    residuals: space,
    multiply: (from, to) => a.multiply(job, "N", from, to),
    precondition: (from, to) => factor.applyInverse(job, from, to),
  };
  try {
    const guess = hasGuess ? space.create() : undefined;
    if (guess) space.combine(guess, 0, [1], [x]);
    return iterate(step.krylov === "cg" ? cg : gmres, problem, { b, x, guess }, goal);
  } finally {
    space.release();
  }
}

/** Undefined where nothing is left to try. */
function nextRung(monitor: Monitor, ladder: Ladder, failed: Rung, matrixNorm: number): Rung | undefined {
  if (failed !== ladder.current(monitor)) return undefined;
  if (ladder.canTighten) ladder.tighten(monitor);
  else if (failed.step.krylov === "cg") ladder.leaveCg();
  else return ladder.isFree && matrixNorm > 0 ? ladder.shifted(monitor, matrixNorm) : undefined;
  return ladder.current(monitor);
}

export function solveColumns(
  monitor: Monitor,
  ladder: Ladder,
  task: Task,
  { rtol = DEFAULT_RTOL, maxIterations = DEFAULT_MAX_ITERATIONS }: IterationOptions,
): { accuracy: Accuracy; uneven?: boolean; warning?: string } {
  const { job } = monitor;
  for (let rung = ladder.current(monitor), done = 0; ;) {
    const goal: IterationGoal = {
      rtol,
      maxIterations: maxIterations - done,
      patience: ladder.canTighten ? COST_OF_TIGHTENING : Infinity,
      longestStall: LONGEST_STALL,
      grace: 0,
      onIteration: (iteration, residual) => monitor.progress({ phase: "solve", iteration: done + iteration, residual }),
    };
    const { iterations, stop } = monitor.time("solve", () => improve(job, ladder.a, rung, task, goal));
    const { status, uneven, matrixNorm, ...reached } = monitor.time("solve", () =>
      checkAnswer(job, ladder.a, task.b, task.x, rtol),
    );
    done += iterations;
    rung.step.outcome = status ? "solved" : OUTCOMES[stop];
    rung.step.iterations = Math.max(iterations, task.isFirst ? 0 : rung.step.iterations);

    const isShifted = rung !== ladder.current(monitor);
    const accuracy = (status: Status): Accuracy => ({ status, iterations: done, ...reached });
    if (status) return { accuracy: accuracy(status), uneven, warning: isShifted ? SEEMS_SINGULAR : undefined };
    const isLarge = reached.residual >= SINGULAR_RESIDUAL;
    const isAtFloor = reached.backwardError <= ROUNDING_BACKWARD_ERROR;
    if (stop === "limit" || (isAtFloor && !isLarge)) return { accuracy: accuracy("not-converged") };
    try {
      const next = nextRung(monitor, ladder, rung, matrixNorm);
      // Only a shifted factor would have found the solution of a singular system that has one.
      if (!next)
        return { accuracy: accuracy(isLarge && (isShifted || matrixNorm === 0) ? "singular" : "not-converged") };
      // What a factor of a singular matrix made of x may be huge, and its rounding would stay in the residual.
      [rung, task] = [next, { ...task, hasGuess: next === ladder.current(monitor) }];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { accuracy: accuracy("not-converged"), warning: `no better factor could be made: ${error.message}` };
    }
  }
}

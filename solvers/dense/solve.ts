/** Iterates with a dense factor, checks the answer against the given matrix, and tightens the factor if need be. */
import { iterate, type IterationGoal, type Stop } from "../krylov/iterate.js";
import type { Problem } from "../krylov/space.js";
import type { Monitor } from "../monitor.js";
import { DEFAULT_MAX_ITERATIONS, DEFAULT_RTOL, type IterationOptions } from "../options.js";
import { ROUNDING_BACKWARD_ERROR, type Accuracy, type Status, type StepOutcome } from "../report.js";
import { checkAnswer } from "./check.js";
import type { Ladder } from "./ladder.js";
import type { Columns } from "./method.js";
import { WholeSpace } from "./space.js";

/** A tighter factor takes about as long as this many iterations. */
const COST_OF_TIGHTENING = 30;
const LONGEST_STALL = 20;
/** A residual that rounding keeps above this means that the matrix is singular to working precision. */
const SINGULAR_RESIDUAL = 1e-3;

const OUTCOMES: Record<Stop, StepOutcome> = {
  converged: "stagnated",
  stagnated: "stagnated",
  slow: "slow",
  limit: "iteration-limit",
};

export interface Task {
  readonly b: Columns;
  /** The guess, if `hasGuess`, and then the solution. */
  readonly x: Columns;
  readonly hasGuess: boolean;
  /** Whether these are the first columns of a solve. */
  readonly isFirst: boolean;
}

function improve(
  monitor: Monitor,
  ladder: Ladder,
  { b, x, hasGuess }: Task,
  goal: IterationGoal,
): ReturnType<typeof iterate> {
  const { job } = monitor;
  const factor = ladder.current(monitor);
  const space = new WholeSpace(job, b.rows, b.columns);
  const problem: Problem<Columns> = {
    solutions: space,
    residuals: space,
    multiply: (from, to) => ladder.a.multiply(job, "N", from, to),
    precondition: (from, to) => factor.applyInverse(job, from, to),
  };
  try {
    const guess = hasGuess ? space.create() : undefined;
    if (guess) space.combine(guess, 0, [1], [x]);
    return iterate(ladder.krylov, problem, { b, x, guess }, goal);
  } finally {
    space.release();
  }
}

export function solveColumns(
  monitor: Monitor,
  ladder: Ladder,
  task: Task,
  { rtol = DEFAULT_RTOL, maxIterations = DEFAULT_MAX_ITERATIONS }: IterationOptions,
): { accuracy: Accuracy; warning?: string } {
  for (let iterations = 0; ; task = { ...task, hasGuess: true }) {
    const { perturbedPivots } = ladder.current(monitor).facts;
    const before = iterations;
    const result = monitor.time("solve", () =>
      improve(monitor, ladder, task, {
        rtol,
        maxIterations: maxIterations - before,
        patience: ladder.canTighten ? COST_OF_TIGHTENING : Infinity,
        longestStall: LONGEST_STALL,
        grace: 0,
        onIteration: (done, residual) => monitor.checkpoint({ phase: "solve", iteration: before + done, residual }),
      }),
    );
    iterations += result.iterations;
    const { status, ...reached } = monitor.time("solve", () =>
      checkAnswer(monitor.job, ladder.a, task.b, task.x, rtol),
    );
    ladder.record(status ? "solved" : OUTCOMES[result.stop], result.iterations, task.isFirst);
    const accuracy = (status: Status): Accuracy => ({ status, iterations, ...reached });
    if (status) return { accuracy: accuracy(status) };
    if (result.stop === "limit") return { accuracy: accuracy("not-converged") };

    const isAtFloor = reached.backwardError <= ROUNDING_BACKWARD_ERROR;
    const isSingular = reached.residual >= SINGULAR_RESIDUAL && (isAtFloor || perturbedPivots > 0);
    const failure = accuracy(isSingular ? "singular" : "not-converged");
    if (isAtFloor && reached.residual < SINGULAR_RESIDUAL) return { accuracy: failure };
    if (ladder.canTighten) {
      const warning = ladder.tighten(monitor);
      if (warning) return { accuracy: failure, warning };
    } else if (ladder.krylov.name === "cg") ladder.leaveCg();
    else return { accuracy: failure };
  }
}

/** Iterates with a dense factor, checks the answer against the given matrix, and tightens the factor if need be. */
import { InputError } from "../../../matrix/errors.js";
import type { Monitor } from "../../common/monitor.js";
import { DEFAULT_MAX_ITERATIONS, DEFAULT_RTOL, type IterationOptions } from "../../common/options.js";
import { SINGULAR_RESIDUAL, type Accuracy, type Status } from "../../common/report.js";
import { isAtFloor } from "../verdict/acceptance.js";
import type { Caveat } from "../verdict/caveats.js";
import { attempt, attemptEvenly, type Attempt, type Goal, type Task } from "./attempt.js";
import type { EvenedRung, Ladder, Rung } from "./ladder.js";

/** A tighter factor takes about as long as this many iterations. */
const COST_OF_TIGHTENING = 30;
const SEEMS_SINGULAR = "the matrix seems singular, so the solution may be one of many";

export interface BlockOutcome {
  readonly accuracy: Accuracy;
  readonly caveats: readonly Caveat[];
  readonly uneven?: boolean;
  readonly warning?: string;
}

/** Undefined where nothing is left to try. */
function nextRung(monitor: Monitor, ladder: Ladder, failed: Rung, matrixNorm: number): Rung | undefined {
  if (failed !== ladder.current(monitor)) return undefined;
  if (ladder.canTighten) ladder.tighten(monitor);
  else if (failed.step.krylov === "cg") ladder.leaveCg();
  else return ladder.isFree && matrixNorm > 0 ? ladder.shifted(monitor, matrixNorm) : undefined;
  return ladder.current(monitor);
}

function accuracyOf(status: Status, iterations: number, { residual, backwardError }: Attempt): Accuracy {
  return { status, iterations, residual, backwardError };
}

function refusalWarning(error: unknown): string {
  if (error instanceof InputError) return `no better factor could be made: ${error.message}`;
  throw error;
}

/** `first` is the outcome of an answer that is accepted, but uneven. It stands unless a better one is found. */
function evenOut(monitor: Monitor, ladder: Ladder, task: Task, goal: Goal, first: BlockOutcome): BlockOutcome {
  let rung: EvenedRung;
  try {
    rung = ladder.evened(monitor);
  } catch (error) {
    return { ...first, warning: refusalWarning(error) };
  }
  const second = attemptEvenly(monitor, ladder.a, rung, task, goal);
  const iterations = goal.done + second.iterations;
  if (!second.status) return { ...first, accuracy: { ...first.accuracy, iterations } };
  // Heavy rows alone can make the pivots of the first factor vanish.
  const warning = rung.factor.facts.perturbedPivots > 0 ? SEEMS_SINGULAR : undefined;
  return {
    warning,
    accuracy: accuracyOf(second.status, iterations, second),
    caveats: second.caveats,
    uneven: second.uneven,
  };
}

export function solveColumns(
  monitor: Monitor,
  ladder: Ladder,
  task: Task,
  { rtol = DEFAULT_RTOL, maxIterations = DEFAULT_MAX_ITERATIONS }: IterationOptions,
): BlockOutcome {
  for (let rung = ladder.current(monitor), done = 0; ;) {
    const patience = ladder.canTighten ? COST_OF_TIGHTENING : Infinity;
    const result = attempt(monitor, ladder.a, rung, task, { rtol, maxIterations, patience, done });
    const { status, uneven, matrixNorm } = result;
    done += result.iterations;
    const isShifted = rung !== ladder.current(monitor);
    const finish = (status: Status, warning?: string): BlockOutcome => ({
      accuracy: accuracyOf(status, done, result),
      caveats: result.caveats,
      uneven,
      warning,
    });
    if (status) {
      const outcome = finish(status, isShifted || rung.factor.facts.perturbedPivots > 0 ? SEEMS_SINGULAR : undefined);
      if (!uneven || done >= maxIterations) return outcome;
      return evenOut(monitor, ladder, task, { rtol, maxIterations, patience: Infinity, done }, outcome);
    }

    const isLarge = result.residual >= SINGULAR_RESIDUAL;
    if (result.stop === "limit" || (isAtFloor(result) && !isLarge)) return finish("not-converged");
    let next: Rung | undefined;
    try {
      next = nextRung(monitor, ladder, rung, matrixNorm);
    } catch (error) {
      return finish("not-converged", refusalWarning(error));
    }
    // Only a shifted factor would have found the solution of a singular system that has one.
    if (!next) return finish(isLarge && (isShifted || matrixNorm === 0) ? "singular" : "not-converged");
    // What a factor of a singular matrix made of x may be huge, and its rounding would stay in the residual.
    [rung, task] = [next, { ...task, hasGuess: next === ladder.current(monitor) }];
  }
}

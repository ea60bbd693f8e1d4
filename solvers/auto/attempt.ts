/** All that is done with one factor on one block of right-hand sides: iterate, check, and even out the equations. */
import { accept, isUneven } from "../acceptance.js";
import type { Iteration, IterationGoal } from "../krylov/iterate.js";
import type { Monitor } from "../monitor.js";
import type { Status } from "../report.js";
import type { Residual } from "../residual.js";
import { solveBlock, type ColumnBlock, type Factored } from "./block-solve.js";

const LONGEST_STALL = { exact: 10, compressed: 100 };
/** Each replaced pivot may cost an iteration, but a factor with more than a cycle's worth is better given up. */
const MOST_GRACE_FOR_PIVOTS = 48;

export interface Attempt extends Residual, Iteration {
  /** Undefined where the answer is not good enough. */
  readonly status?: Status;
  readonly uneven: boolean;
  /** Where the right-hand sides lie. */
  readonly x?: Float64Array[];
}

export interface Goal {
  readonly rtol: number;
  readonly canClimb: boolean;
  /** The iterations so far, of `maxIterations`. */
  readonly done: number;
  readonly maxIterations: number;
}

/**
 * In iterations: a tighter factor, whose cost per entry grows with its fronts, and then its own iterations. It is a fit
 * to the gallery's problems. A clock would be nearer, but the answer would then depend on the layout.
 */
function costOfClimbing(entriesPerUnknown: number): number {
  return 15 + 3 * Math.sqrt(entriesPerUnknown);
}

function iterationGoal(monitor: Monitor, { system, factor, unknowns }: Factored, goal: Goal): IterationGoal {
  return {
    rtol: goal.rtol,
    maxIterations: goal.maxIterations - goal.done,
    patience: goal.canClimb ? costOfClimbing(factor.entries / unknowns) : Infinity,
    longestStall: factor.exact ? LONGEST_STALL.exact : LONGEST_STALL.compressed,
    grace: 2 * system.omittedRank + Math.min(factor.perturbedPivots, MOST_GRACE_FOR_PIVOTS),
    onIteration: (done, residual) => monitor.progress({ phase: "solve", iteration: goal.done + done, residual }),
  };
}

function iterateAndCheck(monitor: Monitor, subject: Factored, block: ColumnBlock, goal: Goal): Attempt {
  // See `evenWeights` for the half.
  const rtol = block.isWeighted ? goal.rtol / 2 : goal.rtol;
  const result = solveBlock(monitor.job, subject, block, iterationGoal(monitor, subject, { ...goal, rtol }));
  const checks = subject.matrix.check(monitor.job, (checker) =>
    result.x!.map((x, c) => checker.residual(x, block.b![c])),
  );
  const worst = (field: keyof Residual): number => Math.max(...checks.map((check) => check[field]));
  const [residual, backwardError, evenError] = [worst("residual"), worst("backwardError"), worst("evenError")];
  const uneven = isUneven(evenError, goal.rtol);
  return { ...result, residual, backwardError, evenError, uneven, status: accept(checks, goal.rtol) };
}

/**
 * A few heavy equations, such as boundary conditions by penalty, can satisfy rtol alone. The iteration then goes on
 * with weights under which all equations count.
 */
export function attempt(monitor: Monitor, subject: Factored, block: ColumnBlock, goal: Goal): Attempt {
  const first = iterateAndCheck(monitor, subject, block, goal);
  if (!first.status || !first.uneven) return first;
  const weights = subject.matrix.onHolders(monitor.job, (checker) =>
    first.x!.map((x, c) => checker.evenWeights(x, block.b![c])),
  );
  const weighted = { ...block, hasGuess: true, guess: first.x, isWeighted: true, weights };
  const second = iterateAndCheck(monitor, subject, weighted, {
    ...goal,
    done: goal.done + first.iterations,
    canClimb: false,
  });
  return { ...(second.status ? second : first), iterations: first.iterations + second.iterations };
}

/** All that is done with one factor on one block of right-hand sides: iterate, check, and even out the equations. */
import type { Monitor } from "../../common/monitor.js";
import { scatterVector } from "../../prepare/root.js";
import { accept, isNoise, isUneven, type Judgement, type Measure } from "../verdict/acceptance.js";
import { solveBlock, uncertaintyOfBlock, type ColumnBlock, type Factored } from "./block-solve.js";
import { iterationGoal, quietGoal, type Goal } from "./goals.js";
import type { Improvement } from "./improve.js";

/** The backward error up to which a capped equation counts as satisfied. */
const SATISFIED = 1000 * Number.EPSILON;

/** Its figures are those of the worst column. */
export interface Attempt extends Improvement, Judgement {
  readonly residual: number;
  readonly backwardError: number;
  /** ||A| |x| + |b|| / |b|. */
  readonly growth: number;
  readonly uneven: boolean;
  /** For least squares: the length of the next correction, relative to x, where x is more than noise. */
  readonly uncertainty: number;
  /** Whether x misses equations whose weight was capped, so that it is not the best fit of the given problem. */
  readonly missesHeavyRows: boolean;
  /** Where the right-hand sides lie. */
  readonly x?: Float64Array[];
}

function missesHeavyRows(
  { job }: Monitor,
  { system, matrix }: Factored,
  block: ColumnBlock,
  x?: Float64Array[],
): boolean {
  if (!system.hasCappedRows) return false;
  const weights = matrix.slab ? scatterVector(job, matrix.slab.rowStarts, system.rowWeights) : system.rowWeights;
  return matrix.check(job, (checker) =>
    x!.some((column, c) => checker.errorOfCapped(column, block.b![c], weights!) > SATISFIED),
  );
}

function iterateAndCheck(monitor: Monitor, subject: Factored, block: ColumnBlock, goal: Goal): Attempt {
  const { job } = monitor;
  // See `evenWeights` for the half.
  const rtol = block.isWeighted ? goal.rtol / 2 : goal.rtol;
  const result = solveBlock(job, subject, block, iterationGoal(monitor, subject, { ...goal, rtol }));
  const { x, outside, uncertainties } = result;
  const checks = subject.matrix.check(job, (checker) => x!.map((column, c) => checker.residual(column, block.b![c])));
  const measures: Measure[] = checks.map((check, c) => ({ ...check, outside: outside?.[c] }));
  const isTall = subject.shape.rows > subject.shape.columns;
  const changes = (): ArrayLike<number> =>
    isTall
      ? (uncertainties ?? checks.map(() => Infinity))
      : uncertaintyOfBlock(job, subject, block, x, quietGoal(monitor, subject, goal.canClimb));
  const misses = missesHeavyRows(monitor, subject, block, x);
  return {
    ...result,
    ...(misses ? { caveats: [] } : accept(measures, goal.rtol, changes)),
    residual: Math.max(...checks.map((check) => check.residual)),
    backwardError: Math.max(...checks.map((check) => check.backwardError)),
    growth: Math.max(...checks.map((check) => check.growth)),
    uneven: checks.some(({ evenError }, c) => isUneven(evenError, Math.max(goal.rtol, outside?.[c] ?? 0))),
    uncertainty: Math.max(...measures.map((measure, c) => (isNoise(measure) ? 0 : (uncertainties?.[c] ?? 0)))),
    missesHeavyRows: misses,
  };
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

/** Uses one factor on a block of right-hand sides, which rank 0 has whole. */
import { sharedFloat64 } from "../../matrix/shared.js";
import type { Job } from "../../runtime/index.js";
import { CellSpace } from "../distributed/cell-space.js";
import type { Vector } from "../distributed/vector.js";
import { cg } from "../krylov/cg.js";
import { gmres } from "../krylov/gmres.js";
import { iterate, type IterationGoal, type Stop } from "../krylov/iterate.js";
import { Cancelled, onRoot } from "../monitor.js";
import { normalizer } from "../residual.js";
import type { SpandFactor } from "../spand/factor.js";
import { permuted } from "./balance.js";
import type { System } from "./system.js";

export interface ColumnBlock {
  readonly count: number;
  /** On rank 0. */
  readonly b?: readonly Float64Array[];
  readonly guess?: readonly Float64Array[];
  readonly hasGuess: boolean;
}

/** Runs `work` from distributed right-hand sides to distributed solutions, and returns those on rank 0. */
function distributed(
  job: Job,
  { layout, matrices, balancing }: System,
  { count, b }: ColumnBlock,
  work: (space: CellSpace, b: Vector, x: Vector, scales?: number[]) => void,
): Float64Array[] | undefined {
  const space = new CellSpace(job, layout, matrices, count);
  // Inner products would overflow or vanish for a right-hand side far from 1.
  const root = onRoot(job, () => ({
    scales: b!.map(normalizer),
    b: b!.map((column) => permuted(column, balancing!.rowOrder)),
    x: b!.map((column) => sharedFloat64(column.length)),
  }));
  const x = space.create();
  try {
    work(space, space.scatter(root?.b, root?.scales), x, root?.scales);
  } catch (error) {
    if (error instanceof Cancelled) space.releaseAll();
    throw error;
  }
  space.gather(x, root?.x, root?.scales);
  space.releaseAll();
  return root?.x;
}

export function applyToBlock(
  job: Job,
  system: System,
  factor: SpandFactor,
  block: ColumnBlock,
): Float64Array[] | undefined {
  return distributed(job, system, block, (_, b, x) => factor.applyInverse(job, b, x));
}

export function solveBlock(
  job: Job,
  { system, factor }: { system: System; factor: SpandFactor },
  block: ColumnBlock,
  goal: Omit<IterationGoal, "method">,
): { x?: Float64Array[]; iterations: number; stop: Stop } {
  let result!: { iterations: number; stop: Stop };
  const x = distributed(job, system, block, (space, b, x, scales) => {
    const problem = {
      space,
      multiply: (from: Vector, to: Vector) => space.multiply(from, to),
      precondition: (from: Vector, to: Vector) => factor.applyInverse(job, from, to),
    };
    const guess = block.hasGuess ? space.scatter(block.guess, scales) : undefined;
    result = iterate(problem, { b, x, guess }, { ...goal, method: system.definite ? cg : gmres });
  });
  return { x, ...result };
}

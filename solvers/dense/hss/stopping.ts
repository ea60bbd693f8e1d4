/**
 * When samples S = A R of a block span its range: the two strategies of Gorman, Chávez, Ghysels, Mary, Rouet and Li,
 * Robust and accurate stopping criteria for adaptive randomized sampling in matrix-free hierarchically semiseparable
 * construction (2019).
 */
import { subBlock, type Block } from "../../../kernels/index.js";
import { blockNorm } from "../../blocks/measures.js";
import type { Scratch, Qr } from "../../blocks/scratch.js";
import { columnRange, diagonalAt, splitColumns, splitRows } from "../../blocks/views.js";

/** Either is enough. */
export interface Tolerances {
  readonly relative: number;
  readonly absolute: number;
}

/** The samples that a rank must leave unused. */
export const OVERSAMPLING = 10;

/** |A|_F, since the square of |A r| has that of |A|_F as its mean, for a standard normal r. */
export function estimateFrobeniusNorm(scratch: Scratch, samples: Block): number {
  return blockNorm(scratch, samples) / Math.sqrt(samples.columns);
}

/** The QR of `samples`, given that of their first columns. Its reflectors do the work of block Gram-Schmidt. */
export function extendQr(scratch: Scratch, known: Qr | undefined, samples: Block): Qr {
  if (!known) return scratch.qr(scratch.copy(samples));
  const reflectors = scratch.join(known.reflectors, splitColumns(samples, known.reflectors.columns)[1]);
  const added = scratch.reflect("LT", known, splitColumns(reflectors, known.reflectors.columns)[1]);
  return { reflectors, tau: scratch.stack(known.tau, scratch.qr(splitRows(added, known.tau.rows)[1]).tau) };
}

/** The incrementing strategy's rules (3.26): whether the last `count` samples added next to nothing to the others. */
export function addedNothing(
  scratch: Scratch,
  samples: Block,
  { reflectors: r }: Qr,
  count: number,
  goal: Tolerances,
): boolean {
  if (r.rows < r.columns) return true;
  const first = r.columns - count;
  const pivot = (i: number): number => Math.abs(scratch.heap.words[diagonalAt(r, i)]);
  let [projected, leastPivot] = [0, Infinity];
  for (let j = first; j < r.columns; j++) {
    projected = Math.hypot(projected, blockNorm(scratch, subBlock(r, first, j, j - first + 1, 1)));
    leastPivot = Math.min(leastPivot, pivot(j));
  }
  const error = projected / Math.sqrt(count);
  const norm = estimateFrobeniusNorm(scratch, columnRange(samples, first, count));
  // The first row of R samples q' A, for q near the largest singular vector. Its pivot alone would be about |A|_F.
  const twoNorm = estimateFrobeniusNorm(scratch, subBlock(r, 0, 1, 1, r.columns - 1));
  return (
    error <= Math.max(goal.relative * norm, goal.absolute) ||
    leastPivot <= Math.max(goal.relative * twoNorm, goal.absolute)
  );
}

/**
 * The doubling strategy divides its tolerances by this (3.2): the most by which Halko, Martinsson and Tropp expect the
 * range of the samples to miss the best one, for a block whose shorter side is given.
 */
export function doublingMargin(samples: number, shorterSide: number): number {
  return 1 + (4 * Math.sqrt(samples * shorterSide)) / (OVERSAMPLING - 1);
}

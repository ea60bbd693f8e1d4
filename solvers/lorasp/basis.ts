/** The directions in which a scaled cluster is coupled to far ones: the leading right singular vectors, roughly. */
import { block, subBlock, type Block } from "../../kernels/index.js";
import { allocateBlock, reduceToTriangle, setIdentity, wordAfter } from "../levels/blocks.js";
import type { Context, Truncation } from "./context.js";

/** The Gram matrix is quick to get, but squares the singular values, so that smaller ones drown in its rounding. */
const SMALLEST_GRAM_TOL = 1e-6;
/** A coupling this small is rounding, since the blocks on the diagonal are the identity. */
const ROUNDING = 2 * Number.EPSILON;

function largestColumnNorm({ job }: Context, { at, rows, columns }: Block): number {
  const { words } = job.heap;
  let largest = 0;
  for (let j = 0; j < columns; j++) {
    let sum = 0;
    for (let i = at + j * rows, end = i + rows; i < end; i++) sum += words[i] * words[i];
    largest = Math.max(largest, sum);
  }
  return Math.sqrt(largest);
}

function formGram({ job, kernels }: Context, far: readonly Block[], gram: Block): void {
  far.forEach((side, i) => kernels.syrk("T", 1, side, i === 0 ? 0 : 1, gram));
  const { words } = job.heap;
  const { at, rows } = gram;
  for (let j = 0; j < rows; j++) for (let i = 0; i < j; i++) words[at + i + j * rows] = words[at + j + i * rows];
}

function formTriangle(context: Context, far: readonly Block[], triangle: Block): void {
  const { rows, columns } = far[0];
  const stacked = allocateBlock(context, far.length * rows, columns, columns);
  far.forEach((side, i) => context.kernels.copy("N", side, subBlock(stacked, i * rows, 0, rows, columns)));
  reduceToTriangle(context, stacked, triangle);
}

/** Returns how many directions to keep. If that is some but not all, q is orthogonal and has them first. */
export function findBasis(context: Context, far: readonly Block[], { tol, maxRank }: Truncation, q: Block): number {
  const { job, kernels } = context;
  const size = q.rows;
  const condensed = allocateBlock(context, size, size, 2 * size);
  const tauAt = wordAfter(condensed);
  const rankAbove = (relative: number, absolute: number): number => {
    const threshold = Math.max(relative * largestColumnNorm(context, condensed), absolute);
    return Math.min(maxRank, kernels.geqp3(condensed, tauAt, tauAt + size, threshold || 0));
  };

  let rank = -1;
  if (tol >= SMALLEST_GRAM_TOL || maxRank < size) {
    formGram(context, far, condensed);
    rank = rankAbove(Math.max(tol, SMALLEST_GRAM_TOL) ** 2, ROUNDING ** 2);
  }
  if (tol < SMALLEST_GRAM_TOL && rank < maxRank) {
    formTriangle(context, far, condensed);
    rank = rankAbove(tol, ROUNDING);
  }
  if (rank > 0 && rank < size) {
    setIdentity(context, q);
    kernels.ormqr("LN", block(condensed.at, size, rank), tauAt, q);
  }
  job.heap.free(condensed.at);
  return rank;
}

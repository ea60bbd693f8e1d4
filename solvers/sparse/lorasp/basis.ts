/** The directions in which a scaled cluster is coupled to far ones: the leading right singular vectors, roughly. */
import { block, subBlock, type Block } from "../../../kernels/index.js";
import { allocateBlock, mirrorLower, reduceToTriangle, setIdentity } from "../../blocks/operations.js";
import { wordAfter } from "../../blocks/views.js";
import type { Context, Truncation } from "./context.js";

/** The Gram matrix is quick to get, but squares the singular values, so that smaller ones drown in its rounding. */
const SMALLEST_GRAM_TOL = 1e-6;
/** A coupling this small is rounding, since the blocks on the diagonal are the identity. */
const ROUNDING = 2 * Number.EPSILON;

function formGram(context: Context, far: readonly Block[], gram: Block): void {
  far.forEach((side, i) => context.kernels.syrk("T", 1, side, i === 0 ? 0 : 1, gram));
  mirrorLower(context, gram);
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
  const rankAbove = (threshold: number): number =>
    Math.min(maxRank, kernels.geqp3(condensed, tauAt, tauAt + size, threshold));

  let rank = -1;
  if (tol >= SMALLEST_GRAM_TOL || maxRank < size) {
    formGram(context, far, condensed);
    rank = rankAbove(Math.max(tol, SMALLEST_GRAM_TOL) ** 2);
  }
  if (tol < SMALLEST_GRAM_TOL && rank < maxRank) {
    formTriangle(context, far, condensed);
    rank = rankAbove(Math.max(tol, ROUNDING));
  }
  if (rank > 0 && rank < size) {
    setIdentity(context, q);
    kernels.ormqr("LN", block(condensed.at, size, rank), tauAt, q);
  }
  job.heap.free(condensed.at);
  return rank;
}

/** The directions in which a scaled cluster is coupled to far ones: the leading right singular vectors, roughly. */
import { block, type Block } from "../../../kernels/index.js";
import { allocateBlock, mirrorLower, setIdentity } from "../../blocks/operations.js";
import { wordAfter } from "../../blocks/views.js";
import { formGram, formTriangle, type Coupling } from "../levels/coupling.js";
import { ROUNDING } from "../levels/rounding.js";
import type { Context, Truncation } from "./context.js";

/** A coupling this small is rounding, since the blocks on the diagonal are the identity. */
const SMALLEST_TOL = 2 * Number.EPSILON;
const SMALLEST_GRAM_TOL = ROUNDING.double.smallestGramTol;

/** Returns how many directions to keep. If that is some but not all, q is orthogonal and has them first. */
export function findBasis(context: Context, far: readonly Block[], { tol, maxRank }: Truncation, q: Block): number {
  const { heap, kernels } = context;
  const size = q.rows;
  const coupling: Coupling = (visit) => far.forEach((side) => visit("T", side));
  const condensed = allocateBlock(context, size, size, 2 * size);
  const tauAt = wordAfter(condensed);
  const rankAbove = (threshold: number): number =>
    Math.min(maxRank, kernels.geqp3(condensed, tauAt, tauAt + size, threshold));

  let rank = -1;
  if (tol >= SMALLEST_GRAM_TOL || maxRank < size) {
    formGram(context, coupling, condensed);
    mirrorLower(context, condensed);
    rank = rankAbove(Math.max(tol, SMALLEST_GRAM_TOL) ** 2);
  }
  if (tol < SMALLEST_GRAM_TOL && rank < maxRank) {
    formTriangle(context, coupling, far.length * far[0].rows, condensed);
    rank = rankAbove(Math.max(tol, SMALLEST_TOL));
  }
  if (rank > 0 && rank < size) {
    setIdentity(context, q);
    kernels.ormqr("LN", block(condensed.at, size, rank), tauAt, q);
  }
  heap.free(condensed.at);
  return rank;
}

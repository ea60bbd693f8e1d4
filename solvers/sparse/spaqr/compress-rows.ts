/**
 * The sparsification of rows (Gnanasekaran and Darve, 2021, section 2.5.1). An element that has lost its fine columns
 * is reduced to a triangle again, and then to its numerical rank, so that its rows shrink with its columns.
 */
import { subBlock, type Block } from "../../../kernels/index.js";
import { allocateBlock, clearBelowDiagonal } from "../../blocks/operations.js";
import { wordAfter } from "../../blocks/views.js";
import type { Context } from "../levels/context.js";

/** A dropped row can cost the matrix its rank, so rows are held to a tighter tolerance than columns. */
const ROW_TOLERANCE = 1e-2;

/** Without a small pivot, a rank-revealing QR would rarely find a row to drop, and it is slow. */
function hasSmallPivot({ heap, tol }: Context, { at, rows, stride }: Block): boolean {
  for (let i = 0; i < rows; i++) if (heap.modulus(at + i * (stride + 1)) <= ROW_TOLERANCE * tol) return true;
  return false;
}

/** Drops rows below the tolerance from an upper trapezoid, in place, and returns what is left of it. */
export function truncateRows(context: Context, trapezoid: Block): Block {
  if (!hasSmallPivot(context, trapezoid)) return trapezoid;
  const { heap, kernels, tol } = context;
  const { rows, columns } = trapezoid;
  const pivoted = allocateBlock(context, rows, columns, rows + columns);
  const tauAt = wordAfter(pivoted);
  const orderAt = wordAfter(pivoted) + rows;
  kernels.copy("N", trapezoid, pivoted);
  const rank = kernels.geqp3(pivoted, tauAt, orderAt, ROW_TOLERANCE * tol);
  const kept = subBlock(trapezoid, 0, 0, rank, columns);
  if (rank < rows) {
    clearBelowDiagonal(context, subBlock(pivoted, 0, 0, rank, columns));
    for (let j = 0; j < columns; j++) {
      kernels.copy("N", subBlock(pivoted, 0, j, rank, 1), subBlock(kept, 0, heap.real(orderAt + j), rank, 1));
    }
    kernels.geqrf(kept, tauAt);
    clearBelowDiagonal(context, kept);
  }
  heap.free(pivoted.at);
  return kept;
}

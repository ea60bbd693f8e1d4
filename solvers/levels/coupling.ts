/**
 * The coupling of an interface p is B = [A_pn, A_np'] over its neighbours n, or for QR B = A_p' A_n. Only B's column
 * space and singular values matter, so each side condenses its part of B to a square piece, which the owner compresses.
 */
import { subBlock, type Block } from "../../kernels/index.js";
import { allocateBlock, reduceToTriangle, setIdentity, wordAfter } from "./blocks.js";
import type { Context } from "./context.js";
import type { Level } from "./level.js";
import type { CouplingVisitor } from "./method.js";
import type { Pieces } from "./pieces.js";

/**
 * The piece is the Gram matrix B B', which is the quickest to get but squares the singular values. For tolerances
 * whose square would drown in its rounding, it is the triangle of a QR of B'.
 */
function usesGram({ tol }: Context): boolean {
  return tol >= 1e-6;
}

/** `coupling` visits a side's part of B, which has `width` columns. */
export function condenseCoupling(
  context: Context,
  coupling: (visit: CouplingVisitor) => void,
  width: number,
  piece: Block,
): void {
  const { kernels } = context;
  if (usesGram(context)) {
    kernels.fill(piece, 0);
    return coupling((form, part) => {
      if (part.rows * part.columns > 0) kernels.syrk(form, 1, part, 1, piece);
    });
  }
  const tall = allocateBlock(context, width, piece.rows, piece.rows);
  let filled = 0;
  coupling((form, part) => {
    const count = form === "N" ? part.columns : part.rows;
    if (count > 0) kernels.copy(form === "N" ? "T" : "N", part, subBlock(tall, filled, 0, count, piece.rows));
    filled += count;
  });
  reduceToTriangle(context, tall, piece);
}

/**
 * Sets q to an orthogonal matrix whose first columns span the coupling of p up to the tolerance, and returns how many
 * they are. Where all are needed, q is the identity.
 */
export function findBasis(context: Context, level: Level, pieces: Pieces, p: number, q: Block): number {
  const { job, kernels, tol } = context;
  const size = q.rows;
  const columns = usesGram(context) ? size : size * level.sideCount(p);
  const condensed = allocateBlock(context, size, columns, size + columns);
  const tauAt = wordAfter(condensed);
  if (usesGram(context)) {
    pieces.sum(p, condensed, true);
    const { words } = job.heap;
    for (let j = 0, at = condensed.at; j < size; j++) {
      for (let i = 0; i < j; i++) words[at + i + j * size] = words[at + j + i * size];
    }
  } else {
    pieces.consume(p, (piece, i) => kernels.copy("N", piece, subBlock(condensed, 0, i * size, size, size)));
  }

  const rank = kernels.geqp3(condensed, tauAt, tauAt + size, usesGram(context) ? tol * tol : tol);
  setIdentity(context, q);
  if (rank < size) kernels.ormqr("LN", subBlock(condensed, 0, 0, size, rank), tauAt, q);
  job.heap.free(condensed.at);
  return rank;
}

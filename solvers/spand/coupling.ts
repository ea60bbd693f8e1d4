/**
 * The coupling of an interface p is B = [A_pn, A_np'] over its neighbours n. Only B's column space and singular values
 * matter, so each side condenses its part of B to a square piece, and the owner compresses those.
 */
import { block, subBlock, type Block } from "../../kernels/index.js";
import type { Context } from "./context.js";
import type { Elements } from "./elements.js";
import type { Level } from "./level.js";
import type { Pieces } from "./pieces.js";
import { within } from "./region.js";
import { setIdentity } from "./scaler.js";

/**
 * The piece is the Gram matrix B B', which is the quickest to get but squares the singular values. For tolerances
 * whose square would drown in its rounding, it is the triangle of a QR of B'.
 */
function usesGram({ tol }: Context): boolean {
  return tol >= 1e-6;
}

/** Visits a side's part of B in blocks, as they are ("N") or transposed ("T"). `own` is the side's strip. */
function forEachCoupling(
  elements: Elements,
  own: number,
  side: number,
  visit: (form: "N" | "T", part: Block) => void,
): void {
  const domain = elements.domainOf(own);
  const [start, size] = [elements.offset[side], elements.sideSize(side)];
  const end = start + size;
  const home = elements.strip(own);
  visit("T", within(home, end, start, elements.order[domain] - end, size));
  visit("N", within(home, start, home.column, size, start - home.column));
  if (!elements.symmetric) {
    visit("T", within(home, 0, start, start, size));
    visit("N", within(home, start, end, size, home.column + home.columns - end));
  }
  for (let s = elements.firstStrip(domain); s < (elements.symmetric ? own : elements.endStrip(domain)); s++) {
    const strip = elements.strip(s);
    if (s !== own) visit("N", within(strip, start, strip.column, size, strip.columns));
  }
}

export function condenseCoupling(context: Context, elements: Elements, own: number, side: number, piece: Block): void {
  const { job, kernels } = context;
  kernels.fill(piece, 0);
  if (usesGram(context)) {
    return forEachCoupling(elements, own, side, (form, part) => {
      if (part.rows * part.columns > 0) kernels.syrk(form, 1, part, 1, piece);
    });
  }

  const size = piece.rows;
  const rows = (elements.symmetric ? 1 : 2) * (elements.order[elements.domainOf(own)] - size);
  const tall = block(job.heap.allocate((rows + 1) * size), rows, size);
  let filled = 0;
  forEachCoupling(elements, own, side, (form, part) => {
    const count = form === "N" ? part.columns : part.rows;
    if (count > 0) kernels.copy(form === "N" ? "T" : "N", part, subBlock(tall, filled, 0, count, size));
    filled += count;
  });
  kernels.geqrf(tall, tall.at + rows * size);
  const { words } = job.heap;
  for (let j = 0; j < size; j++) {
    for (let i = 0; i <= j && i < rows; i++) words[piece.at + j + i * size] = words[tall.at + i + j * rows];
  }
  job.heap.free(tall.at);
}

/**
 * Sets q to an orthogonal matrix whose first columns span the coupling of p up to the tolerance, and returns how many
 * they are. Where all are needed, q is the identity.
 */
export function findBasis(context: Context, level: Level, pieces: Pieces, p: number, q: Block): number {
  const { job, kernels, tol } = context;
  const size = q.rows;
  const columns = usesGram(context) ? size : size * level.sideCount(p);
  const condensed = block(job.heap.allocate((size + 1) * columns + size), size, columns);
  const tauAt = condensed.at + size * columns;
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

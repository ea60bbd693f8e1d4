/**
 * The coupling of an interface p is B = [A_pn, A_np'] over its neighbours n, or for QR B = A_p' A_n. Only B's column
 * space and singular values matter, so each side condenses its part of B to a square piece, which the owner compresses.
 */
import { subBlock, type Block } from "../../../kernels/index.js";
import { allocateBlock, conjugate, mirrorLower, reduceToTriangle, setIdentity } from "../../blocks/operations.js";
import { wordAfter } from "../../blocks/views.js";
import type { Workspace } from "../../blocks/workspace.js";
import { unitaryOf, type Context } from "./context.js";
import type { CouplingVisitor } from "./method.js";
import type { Pieces } from "./pieces.js";
import { ROUNDING } from "./rounding.js";

/**
 * The piece is the Gram matrix B B', which is the quickest to get but squares the singular values. For tolerances
 * whose square would drown in its rounding, it is the triangle of a QR of B'.
 */
function takesGram({ tol, heap }: Context): boolean {
  return tol >= ROUNDING[heap.precision].smallestGramTol;
}

/** Visits the parts of B. */
export type Coupling = (visit: CouplingVisitor) => void;

/** Sets the lower triangle of `gram` to B B', where ' conjugates. */
export function formGram(context: Workspace & Pick<Context, "job">, coupling: Coupling, gram: Block): void {
  const { kernels } = unitaryOf(context);
  // A part that is transposed but not conjugated adds to the conjugate of the sum.
  let last = "N";
  const turnTo = (form: string): void => {
    if (form !== last && context.heap.element === "complexSymmetric") conjugate(context, gram);
    last = form;
  };
  kernels.fill(gram, 0);
  coupling((form, part) => {
    if (part.rows * part.columns === 0) return;
    turnTo(form);
    kernels.syrk(form, 1, part, 1, gram);
  });
  turnTo("N");
}

/** Sets `piece` to R' of a QR of B', where B has `width` columns. */
export function formTriangle(context: Workspace, coupling: Coupling, width: number, piece: Block): void {
  const { kernels } = context;
  const tall = allocateBlock(context, width, piece.rows, piece.rows);
  let filled = 0;
  coupling((form, part) => {
    const count = form === "N" ? part.columns : part.rows;
    if (count > 0) kernels.copy(form === "N" ? "T" : "N", part, subBlock(tall, filled, 0, count, piece.rows));
    filled += count;
  });
  reduceToTriangle(context, tall, piece);
}

/** `coupling` visits a side's part of B, which has `width` columns. */
export function condenseCoupling(context: Context, coupling: Coupling, width: number, piece: Block): void {
  if (takesGram(context)) formGram(context, coupling, piece);
  else formTriangle(context, coupling, width, piece);
}

/** An interface's coupling in few columns, with the spare words for a QR of it. */
export interface Condensed extends Block {
  /** Whether it is B B', and so symmetric. */
  readonly isGram: boolean;
  /** The tolerance, as it applies to this block. */
  readonly tol: number;
}

/** Joins the squares that the pieces start with, for `size` of the interface's unknowns from `first` on. */
export function joinCoupling(context: Context, pieces: Pieces, p: number, size: number, first: number = 0): Condensed {
  const { tol } = context;
  const isGram = takesGram(context);
  // The triangles have nothing to the right of these rows' diagonal.
  const width = first + size;
  const columns = isGram ? size : width * pieces.count(p);
  const { at } = allocateBlock(context, size, columns, size + columns);
  const joined = { at, rows: size, columns, stride: size, isGram, tol: isGram ? tol * tol : tol };
  if (isGram) {
    pieces.sum(p, joined, true, first, first);
    mirrorLower(unitaryOf(context), joined);
  } else {
    pieces.forEach(p, (piece, i) =>
      context.kernels.copy("N", subBlock(piece, first, 0, size, width), subBlock(joined, 0, i * width, size, width)),
    );
  }
  return joined;
}

/**
 * Sets q to a unitary matrix whose first columns span, up to the tolerance, the coupling of p's unknowns from
 * `first` on, and returns how many they are. Where all are needed, q is the identity.
 */
export function findBasis(context: Context, pieces: Pieces, p: number, q: Block, first: number): number {
  const { kernels } = unitaryOf(context);
  const size = q.rows;
  const coupling = joinCoupling(context, pieces, p, size, first);
  const tauAt = wordAfter(coupling);
  const rank = kernels.geqp3(coupling, tauAt, tauAt + size, coupling.tol);
  setIdentity(context, q);
  if (rank < size) kernels.ormqr("LN", subBlock(coupling, 0, 0, size, rank), tauAt, q);
  context.heap.free(coupling.at);
  return rank;
}

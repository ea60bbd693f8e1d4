/**
 * A complex symmetric interface is scaled to the identity, which only a Q with Q^T Q = I keeps. A unitary [U V], where U
 * spans the coupling B, leads to one: conj(V)^T B is small and conj(V)^T U is zero, so it remains to scale U and conj(V),
 * each by itself. A real Q would need no scaling, but up to twice the rank.
 */
import type { Block } from "../../../kernels/index.js";
import { longestColumn } from "../../blocks/measures.js";
import { allocateBlock, conjugate, setIdentity } from "../../blocks/operations.js";
import { columnRange } from "../../blocks/views.js";
import type { Context } from "./context.js";
import { SignatureScaler } from "./signature.js";

/** A longer column would make too much of the couplings that are dropped, and of rounding. */
const LONGEST_COLUMN = 30;
const MOST_CUTS = 4;

/** False where the columns span a vector v whose v^T v all but vanishes. */
function normalize(context: Context, columns: Block): boolean {
  if (columns.columns === 0) return true;
  const gram = allocateBlock(context, columns.columns, columns.columns);
  context.kernels.syrk("T", 1, columns, 0, gram);
  const scaler = new SignatureScaler(context, gram.at, gram.rows);
  const isRegular = scaler.factor(LONGEST_COLUMN ** -4) !== undefined;
  if (isRegular) scaler.scaleColumns(columns);
  context.heap.free(gram.at);
  return isRegular && longestColumn(context, columns) <= LONGEST_COLUMN;
}

/** Turns a unitary q, of which `rank` columns must stay, into Q. Returns how many stay: if all, Q is the identity. */
export function makeOrthogonal(context: Context, q: Block, rank: number): number {
  const { heap, kernels } = context;
  const size = q.rows;
  if (rank === size) return size;
  const unitary = allocateBlock(context, size, size);
  kernels.copy("N", q, unitary);
  let kept = size;
  for (let cut = rank; kept === size && cut < Math.min(size, rank + MOST_CUTS); cut++) {
    const fine = columnRange(q, cut, size - cut);
    kernels.copy("N", unitary, q);
    conjugate(context, fine);
    if (normalize(context, fine) && normalize(context, columnRange(q, 0, cut))) kept = cut;
  }
  if (kept === size) setIdentity(context, q);
  heap.free(unitary.at);
  return kept;
}

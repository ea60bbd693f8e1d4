/** What a level decides from the sizes of its interfaces: whether to compress them, and the precision of its factor. */
import { INTERIOR } from "../../partition/interfaces.js";
import type { Context } from "./context.js";

export interface Choices {
  readonly sparsified: boolean;
  /** Whether the factor's numbers are rounded to floats, once the level has been computed in doubles. */
  readonly isSingle: boolean;
}

/** Compressing smaller interfaces costs more than it saves. */
const SMALLEST_WORTHWHILE_INTERFACE = 30;
/** Rounding a Cholesky factor keeps it definite, and changes it by about 1e-7 times the root of the condition number. */
const SMALLEST_TOL_FOR_FLOATS = 1e-4;

/** The size of the interface that a boundary unknown is in, on average. */
function typicalSize(size: Int32Array): number {
  let sum = 0;
  let squares = 0;
  for (const n of size) {
    sum = sum + n;
    squares = squares + n * n;
  }
  return sum > 0 ? squares / sum : 0;
}

function shouldSparsify({ layout, tol, firstSparsified }: Context, index: number, size: Int32Array): boolean {
  // The one interface between the last two domains has no neighbour to be compressed against.
  if (tol === 0 || layout.hierarchy.levels[index].domains <= 2) return false;
  if (firstSparsified !== undefined) return index >= firstSparsified;
  return typicalSize(size) >= SMALLEST_WORTHWHILE_INTERFACE;
}

function sparsifiesAnyLevel(context: Context): boolean {
  const { levels, interfaceSize } = context.layout.hierarchy;
  for (let index = 0, size = interfaceSize; index + 1 < levels.length; index++) {
    if (shouldSparsify(context, index, size)) return true;
    const merged = new Int32Array(levels[index + 1].interfaces);
    levels[index].parent.forEach((parent, p) => parent === INTERIOR || (merged[parent] += size[p]));
    size = merged;
  }
  return false;
}

/** A factor that would be exact stays in doubles, since it then needs no iteration. */
function shouldRound(context: Context): boolean {
  const { mayBeSingle, factorization, tol } = context;
  return (
    mayBeSingle === true &&
    factorization === "cholesky" &&
    tol >= SMALLEST_TOL_FOR_FLOATS &&
    sparsifiesAnyLevel(context)
  );
}

export function choose(context: Context, index: number, size: Int32Array, below?: Choices): Choices {
  return { sparsified: shouldSparsify(context, index, size), isSingle: below?.isSingle ?? shouldRound(context) };
}

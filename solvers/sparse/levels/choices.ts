/** What the sizes of the interfaces decide: whether to compress them, how tightly, and the precision of the factor. */
import type { Hierarchy } from "../../../partition/cells/hierarchy.js";
import { INTERIOR } from "../../../partition/cells/interfaces.js";
import type { Context } from "./context.js";

export interface Choices {
  readonly sparsified: boolean;
  /** Whether the factor's numbers are rounded to floats, once the level has been computed in doubles. */
  readonly isSingle: boolean;
}

/** Compressing smaller interfaces costs more than it saves. */
const SMALLEST_WORTHWHILE_INTERFACE = 30;
/**
 * Rounding a Cholesky factor keeps it definite, and changes it by about 1e-7 times the root of the condition number.
 * Rounding LU can cost more, but a solve that stalls climbs to tolerances below this one.
 */
const SMALLEST_TOL_FOR_FLOATS = 1e-4;
/** Over the root of its domain's unknowns. It is about 1.4 for five points and 2.8 for a plate, and grows in 3D. */
const THICKEST_PLANE_INTERFACE = 3.5;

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

/** The sizes of each level's interfaces, if none were sparsified. */
function exactSizes({ levels, interfaceSize }: Hierarchy): Int32Array[] {
  const sizes = [interfaceSize];
  for (let index = 0; index + 1 < levels.length; index++) {
    const merged = new Int32Array(levels[index + 1].interfaces);
    levels[index].parent.forEach((parent, p) => parent === INTERIOR || (merged[parent] += sizes[index][p]));
    sizes.push(merged);
  }
  return sizes;
}

function sparsifiesAnyLevel(context: Context): boolean {
  return exactSizes(context.layout.hierarchy).some((size, index) => shouldSparsify(context, index, size));
}

/**
 * A tighter tolerance to start from, where separators are as thin as those of a plane mesh. Ranks then grow so slowly
 * with the accuracy that the factor costs hardly more, and it needs half the iterations.
 */
export function tolForThinSeparators(hierarchy: Hierarchy): number | undefined {
  const { levels, cellStart } = hierarchy;
  const isThin = (size: Int32Array, index: number): boolean =>
    typicalSize(size) <= THICKEST_PLANE_INTERFACE * Math.sqrt(cellStart[cellStart.length - 1] / levels[index].domains);
  return exactSizes(hierarchy).every(isThin) ? SMALLEST_TOL_FOR_FLOATS : undefined;
}

/** A factor that would be exact stays in doubles, since it then needs no iteration. */
function shouldRound(context: Context): boolean {
  const { mayBeSingle, factorization, tol } = context;
  return (
    mayBeSingle === true && factorization !== "qr" && tol >= SMALLEST_TOL_FOR_FLOATS && sparsifiesAnyLevel(context)
  );
}

export function choose(context: Context, index: number, size: Int32Array, below?: Choices): Choices {
  return { sparsified: shouldSparsify(context, index, size), isSingle: below?.isSingle ?? shouldRound(context) };
}

/** What the sizes of the interfaces decide: whether to compress them, how tightly, and the precision of the factor. */
import { SMALLEST_WORTHWHILE_INTERFACE } from "../../../partition/cells/fronts.js";
import type { Analysis } from "../analysis/analysis.js";
import type { Context } from "./context.js";

export interface Choices {
  readonly sparsified: boolean;
  /** Whether the factor's numbers are rounded to floats, once the level has been computed in doubles. */
  readonly isSingle: boolean;
}

/**
 * Rounding a Cholesky factor keeps it definite, and changes it by about 1e-7 times the root of the condition number.
 * Rounding LU can cost more, but a solve that stalls climbs to tolerances below this one.
 */
const SMALLEST_TOL_FOR_FLOATS = 1e-4;
/** Over the root of its domain's unknowns. It is about 1.4 for five points and 2.8 for a plate, and grows in 3D. */
const THICKEST_PLANE_INTERFACE = 3.5;

function shouldSparsify({ analysis, tol, firstSparsified }: Context, index: number, typicalInterface: number): boolean {
  // The one interface between the last two domains has no neighbour to be compressed against.
  if (tol === 0 || analysis.levels[index].domains <= 2) return false;
  if (firstSparsified !== undefined) return index >= firstSparsified;
  return typicalInterface >= SMALLEST_WORTHWHILE_INTERFACE;
}

function sparsifiesAnyLevel(context: Context): boolean {
  return context.analysis.levels.some(({ typicalInterface }, index) =>
    shouldSparsify(context, index, typicalInterface),
  );
}

/**
 * A tighter tolerance to start from, where separators are as thin as those of a plane mesh. Ranks then grow so slowly
 * with the accuracy that the factor costs hardly more, and it needs half the iterations.
 */
export function tolForThinSeparators({ levels, layout }: Analysis): number | undefined {
  const isThin = levels.every(
    ({ typicalInterface, domains }) =>
      typicalInterface <= THICKEST_PLANE_INTERFACE * Math.sqrt(layout.unknowns.wholeLength / domains),
  );
  return isThin ? SMALLEST_TOL_FOR_FLOATS : undefined;
}

/** A factor that would be exact stays in doubles, since it then needs no iteration. */
function shouldRound(context: Context): boolean {
  const { mayBeSingle, factorization, tol } = context;
  return (
    mayBeSingle === true && factorization !== "qr" && tol >= SMALLEST_TOL_FOR_FLOATS && sparsifiesAnyLevel(context)
  );
}

export function choose(context: Context, index: number, typicalInterface: number, below?: Choices): Choices {
  return {
    sparsified: shouldSparsify(context, index, typicalInterface),
    isSingle: below?.isSingle ?? shouldRound(context),
  };
}

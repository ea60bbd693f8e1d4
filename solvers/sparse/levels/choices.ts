/** What the sizes of the interfaces decide: whether to compress them, how tightly, and the precision of the factor. */
import { SMALLEST_WORTHWHILE_INTERFACE } from "../../../partition/cells/fronts.js";
import { holdsEverywhere } from "../../../partition/exchange/team.js";
import type { Job } from "../../../runtime/index.js";
import { MOST_FLOATS } from "../../blocks/element-heap.js";
import type { Analysis } from "../analysis/analysis.js";
import type { Context } from "./context.js";

export interface Choices {
  readonly sparsified: boolean;
  /** Whether the factor's numbers are kept as floats. */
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

/** Whether every rank has so many floats in a row, among those that can be addressed. Other factors may be in the way. */
function hasRoomForFloats(job: Job, count: number): boolean {
  const { heap } = job;
  return holdsEverywhere(job, () => {
    if (2 * heap.words.length <= MOST_FLOATS) return true;
    try {
      const at = heap.allocate(Math.ceil(count / 2));
      heap.free(at);
      return 2 * at + count <= MOST_FLOATS;
    } catch {
      return false; // A compressed factor may still fit.
    }
  });
}

/**
 * Floats halve the time of large fronts. Plane meshes have none, and often a condition beyond floats. The factor has
 * `copies` real numbers for each entry of a Cholesky factor, and its fronts take up to as many again.
 */
export function suitsFloats(job: Job, analysis: Analysis, copies: number): boolean {
  const { levels } = analysis;
  const floats = 2 * copies * levels.reduce((sum, level) => sum + level.entries, 0);
  const isLarge = levels.some((level) => level.domains > 2 && level.typicalInterface >= SMALLEST_WORTHWHILE_INTERFACE);
  return isLarge && !tolForThinSeparators(analysis) && floats < MOST_FLOATS && hasRoomForFloats(job, floats);
}

/** A factor that would be exact stays in doubles, since it then needs no iteration. */
function shouldRound(context: Context): boolean {
  const { mayBeSingle, factorization, tol, precision } = context;
  if (precision === "single") return true;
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

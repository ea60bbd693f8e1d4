/** What the sizes of the interfaces decide: whether to compress them, how tightly, and the precision of the factor. */
import { SMALLEST_WORTHWHILE_INTERFACE } from "../../../partition/cells/fronts.js";
import { holdsEverywhere } from "../../../partition/exchange/team.js";
import type { Job } from "../../../runtime/index.js";
import { MOST_FLOATS } from "../../blocks/element-heap.js";
import { DEFAULT_TOL } from "../../common/options.js";
import type { Analysis, LevelAnalysis } from "../analysis/analysis.js";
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

/** Where `auto` starts to sparsify a solid mesh. Below that, the bases take as many entries as they save. */
const FIRST_INTERFACE = { ofLowRank: 100, ofHighRank: 250 } as const;
/** At high ranks, exact fronts are quicker until the factor takes so many flops for each of its entries. */
const LEAST_FLOPS_AT_HIGH_RANK = 2500;

/** What is known of the levels that are done. */
export interface Past {
  readonly isKnownIndefinite: boolean;
  readonly hasSparsified: boolean;
}

function total({ levels }: Analysis, cost: "entries" | "flops"): number {
  return levels.reduce((sum, level) => sum + level[cost], 0);
}

/** The one interface between the last two domains has no neighbour to be compressed against. */
function canCompress({ domains }: LevelAnalysis, typicalInterface: number): boolean {
  return domains > 2 && typicalInterface >= SMALLEST_WORTHWHILE_INTERFACE;
}

function canCompressAny({ levels }: Analysis): boolean {
  return levels.some((level) => canCompress(level, level.typicalInterface));
}

/** The interfaces of an indefinite matrix resonate, and keep most of their unknowns. So do any at a tight tolerance. */
function firstThatRepays(context: Context, { isKnownIndefinite }: Past): number {
  const { analysis, factorization, hasMovedRows, tol } = context;
  const isIndefinite = isKnownIndefinite || factorization === "ldlt" || hasMovedRows;
  if (factorization === "qr" || (!isIndefinite && tolForThinSeparators(analysis))) return 0;
  if (!isIndefinite && tol >= DEFAULT_TOL) return FIRST_INTERFACE.ofLowRank;
  const isCostly = total(analysis, "flops") >= LEAST_FLOPS_AT_HIGH_RANK * total(analysis, "entries");
  return isCostly ? FIRST_INTERFACE.ofHighRank : Infinity;
}

function shouldSparsify(context: Context, index: number, typicalInterface: number, past: Past): boolean {
  const { analysis, tol, firstSparsified, isAutomatic } = context;
  if (tol === 0) return false;
  if (firstSparsified !== undefined) return index >= firstSparsified && canCompress(analysis.levels[index], Infinity);
  if (!canCompress(analysis.levels[index], typicalInterface)) return false;
  return !isAutomatic || past.hasSparsified || typicalInterface >= firstThatRepays(context, past);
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
  const floats = 2 * copies * total(analysis, "entries");
  return (
    canCompressAny(analysis) && !tolForThinSeparators(analysis) && floats < MOST_FLOATS && hasRoomForFloats(job, floats)
  );
}

/** A small factor stays in doubles, since it then needs no iteration. */
function shouldRound({ isAutomatic, factorization, tol, precision, analysis }: Context): boolean {
  if (precision === "single") return true;
  return isAutomatic === true && factorization !== "qr" && tol >= SMALLEST_TOL_FOR_FLOATS && canCompressAny(analysis);
}

export function choose(context: Context, index: number, typicalInterface: number, past: Past): Choices {
  return { sparsified: shouldSparsify(context, index, typicalInterface, past), isSingle: shouldRound(context) };
}

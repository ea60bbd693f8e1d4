/**
 * A symmetric scaling for an indefinite matrix, in a few passes over each rank's rows. Equilibration alone may leave all
 * of H tiny in [H B'; B 0]. So this starts from the diagonal, and fits the constraints to it: the scaled matrix then does
 * not depend on the units of any unknown.
 */
import { sharedFloat64, sharedInt32 } from "../../../matrix/shared.js";
import { largestMagnitude } from "../../../matrix/sparse.js";
import { updateGhosts, withGhosts } from "../../../partition/exchange/halo.js";
import { holdsEverywhere, inChunks, type Team } from "../../../partition/exchange/team.js";
import { LARGEST_SCALE } from "./equilibrate.js";
import { findPartners, isWeak, SMALLEST_LINK, type ScaledRows } from "./partners.js";

type LocalRows = Pick<ScaledRows, "matrix" | "halo">;

/** An entry within this factor of one is as good as one. */
const SLACK = 1.25;
/** Constraints, the unknowns that only they touch, and so on. */
const MOST_LAYERS = 4;
/** Each pass about halves the logarithm of a norm. */
const MOST_PASSES = 16;

/** No scaled entry is much above one, and each row that is not empty has one near it. */
export function indefiniteScaling(team: Team, local: LocalRows): ScaledRows {
  const rows = byDiagonal(team, local);
  giveWay(team, rows);
  scaleZeroDiagonals(team, rows);
  equilibrateRows(team, rows);
  return rows;
}

/** Likewise, but from the units that were given. */
export function symmetricEquilibration(team: Team, local: LocalRows): ScaledRows {
  const rows = byDiagonal(team, local);
  rescale(team, rows, () => 1);
  equilibrateRows(team, rows);
  return rows;
}

/** Whether some constraints may all lean on a few unknowns with tiny diagonals, and so look dependent once scaled. */
export function lacksPartners(team: Team, rows: ScaledRows): boolean {
  return !holdsEverywhere(team, () => !hasSmallLinks(rows)) && findPartners(team, rows).unmatched > 0;
}

/** The scale is 0 where the diagonal is. */
function byDiagonal(team: Team, { matrix, halo }: LocalRows): ScaledRows {
  const { rowStart, columnIndex, values } = matrix;
  const [diagonal, scale] = team.once(() => [sharedFloat64(halo.own), sharedFloat64(halo.own)]);
  inChunks(team, "scale diagonal", halo.own, (begin, end) => {
    for (let i = begin; i < end; i++) {
      for (let e = rowStart[i], last = rowStart[i + 1]; e < last; e++)
        if (columnIndex[e] === i) diagonal[i] = Math.abs(values[e]);
      if (diagonal[i] > 0) scale[i] = 1 / Math.sqrt(diagonal[i]);
    }
  });
  return { matrix, halo, diagonal: withGhosts(team, halo, diagonal), scale: withGhosts(team, halo, scale) };
}

/** Replaces all scales at once. Says whether any has changed. */
function rescale(team: Team, { halo, scale }: ScaledRows, scaleOf: (i: number) => number): boolean {
  const next = team.once(() => sharedFloat64(halo.own));
  inChunks(team, "scale rows", halo.own, (begin, end) => {
    for (let i = begin; i < end; i++) {
      const wanted = scaleOf(i);
      next[i] = wanted && Math.min(Math.max(wanted, 1 / LARGEST_SCALE), LARGEST_SCALE);
    }
  });
  if (holdsEverywhere(team, () => next.every((value, i) => value === scale[i]))) return false;
  team.once(() => scale.set(next));
  updateGhosts(team, halo, scale);
  return true;
}

/** Of row i, without its own scale. */
function largestEntry({ matrix: { rowStart, columnIndex, values }, scale }: ScaledRows, i: number): number {
  let largest = 0;
  for (let e = rowStart[i], end = rowStart[i + 1]; e < end; e++) {
    const size = Math.abs(values[e]) * scale[columnIndex[e]];
    if (size > largest) largest = size;
  }
  return largest;
}

/**
 * Where an entry outweighs both its diagonals, the unknown with more such entries is scaled down, since that settles most
 * of them. So a constraint with a tiny regularization fares like one with none.
 */
function giveWay(team: Team, rows: ScaledRows): void {
  const { matrix, halo, scale } = rows;
  const { rowStart, columnIndex, values } = matrix;
  const conflicts = team.once(() => sharedInt32(scale.length));
  inChunks(team, "count large entries", halo.own, (begin, end) => {
    for (let i = begin; i < end; i++) {
      const limit = SLACK / scale[i];
      for (let e = rowStart[i], last = rowStart[i + 1]; e < last; e++) {
        if (Math.abs(values[e]) * scale[columnIndex[e]] > limit) conflicts[i]++;
      }
    }
  });
  updateGhosts(team, halo, conflicts);
  rescale(team, rows, (i) => {
    let least = scale[i];
    for (let e = rowStart[i], end = rowStart[i + 1]; e < end && conflicts[i] > 0; e++) {
      const j = columnIndex[e];
      const fitted = 1 / (Math.abs(values[e]) * scale[j]);
      if (conflicts[j] < conflicts[i]) least = Math.min(least, fitted);
      else if (conflicts[j] === conflicts[i]) least = Math.min(least, Math.sqrt(fitted) * Math.sqrt(scale[i]));
    }
    return Math.max(least, scale[i] && 1 / LARGEST_SCALE);
  });
}

/** Each takes its scale from the neighbours that have one, and failing that from its entries as they are given. */
function scaleZeroDiagonals(team: Team, rows: ScaledRows): void {
  const { matrix, scale } = rows;
  const fitted = (i: number): number => {
    const largest = largestEntry(rows, i);
    return largest && 1 / largest;
  };
  for (let layer = 0; layer < MOST_LAYERS; layer++) if (!rescale(team, rows, (i) => scale[i] || fitted(i))) break;
  const entriesOf = (i: number): Float64Array => matrix.values.subarray(matrix.rowStart[i], matrix.rowStart[i + 1]);
  rescale(team, rows, (i) => scale[i] || 1 / Math.sqrt(largestMagnitude(entriesOf(i)) || 1));
}

/** Ruiz's iteration. After its first pass scales only grow, so a row that is in balance is not read again. */
function equilibrateRows(team: Team, rows: ScaledRows): void {
  const { halo, scale } = rows;
  const isSettled = team.once(() => sharedInt32(halo.own));
  for (let pass = 0, changes = true; pass < MOST_PASSES && changes; pass++) {
    changes = rescale(team, rows, (i) => {
      const largest = isSettled[i] ? 0 : largestEntry(rows, i);
      const norm = largest * scale[i];
      if (largest > 0 && (norm > SLACK || norm < 1 / SLACK)) return Math.sqrt(scale[i]) / Math.sqrt(largest);
      isSettled[i] = Math.min(pass, 1);
      return scale[i];
    });
  }
}

function hasSmallLinks(rows: ScaledRows): boolean {
  const { matrix, scale } = rows;
  const { rowStart, columnIndex, values } = matrix;
  for (let i = 0; i < matrix.rows; i++) {
    if (!isWeak(rows, i)) continue;
    for (let e = rowStart[i]; e < rowStart[i + 1]; e++) {
      if (values[e] !== 0 && Math.abs(values[e]) * scale[i] * scale[columnIndex[e]] < SMALLEST_LINK) return true;
    }
  }
  return false;
}

/** Whether a matrix in place is symmetric, and may be definite. */
import { findEntry } from "../../matrix/sparse.js";
import type { SparseMatrix } from "../../matrix/types.js";
import { totalOf } from "../../partition/exchange/halo.js";
import { holdsEverywhere, type Team } from "../../partition/exchange/team.js";
import { ownerOf } from "../../partition/exchange/transfer.js";
import { sumOverBlocks } from "./row-blocks.js";
import { rowsOf, type Slab } from "./slab.js";

/** Far above the rounding of a sum, so that a semidefinite matrix whose entries cancel is not taken for indefinite. */
const CANCELLATION = 1e-8;
const ROUNDING = 100 * Number.EPSILON;

/**
 * For some rows, and the rank's own columns: the entries above the diagonal that lack an equal mirror image, the excess
 * of those above over those below, and the positive and the negative entries on it.
 */
function inspect(a: SparseMatrix, origin: number, first: number, end: number): number[] {
  const { rows, rowStart, columnIndex, values } = a;
  let unmatched = 0;
  let excess = 0;
  let positive = 0;
  let negative = 0;
  for (let row = first; row < end && unmatched === 0; row++) {
    for (let e = rowStart[row], last = rowStart[row + 1]; e < last; e++) {
      const column = columnIndex[e] - origin;
      if (column < row) {
        if (column >= 0) excess--;
      } else if (column === row) {
        if (values[e] > 0) positive++;
        else if (values[e] < 0) negative++;
      } else if (column < rows) {
        const mirror = findEntry(a, column, origin + row);
        if (mirror < 0 || values[mirror] !== values[e]) unmatched++;
        excess++;
      }
    }
  }
  return [unmatched, excess, positive, negative];
}

/** The sum of the entries and that of their magnitudes, for the rows with a positive diagonal and then for the others. */
function addUp({ rowStart, columnIndex, values }: SparseMatrix, origin: number, first: number, end: number): number[] {
  const totals = [0, 0, 0, 0];
  for (let row = first; row < end; row++) {
    let sum = 0;
    let magnitude = 0;
    let at = 2;
    for (let e = rowStart[row], last = rowStart[row + 1]; e < last; e++) {
      sum += values[e];
      magnitude += Math.abs(values[e]);
      if (columnIndex[e] - origin === row && values[e] > 0) at = 0;
    }
    totals[at] += sum;
    totals[at + 1] += magnitude;
  }
  return totals;
}

/** Sends each entry in another rank's columns there, to be compared with its mirror image. */
function crossingsMirror(team: Team, a: SparseMatrix, { halo: { starts, first, own } }: Slab): boolean {
  const crossings = team.once(() => {
    const lists = new Array<number[] | undefined>(team.ranks).fill(undefined);
    for (let row = 0; team.ranks > 1 && row < own; row++) {
      for (let e = a.rowStart[row]; e < a.rowStart[row + 1]; e++) {
        const column = a.columnIndex[e];
        if (column < first || column >= first + own)
          (lists[ownerOf(starts, column)] ??= []).push(column, first + row, a.values[e]);
      }
    }
    return lists.map((list) => list && Float64Array.from(list));
  });
  const arrived = team.allToAll(crossings);
  return holdsEverywhere(team, () =>
    arrived.every((triplets = new Float64Array(0)) => {
      for (let k = 0; k < triplets.length; k += 3) {
        const mirror = findEntry(a, triplets[k] - first, triplets[k + 1]);
        if (mirror < 0 || a.values[mirror] !== triplets[k + 2]) return false;
      }
      return true;
    }),
  );
}

/** `a` has the slab's rows, with global column numbers. A stored zero needs a stored mirror image. */
export function traitsOf(team: Team, a: SparseMatrix, slab: Slab): Traits {
  const size = rowsOf(slab);
  if (size !== totalOf(slab.halo)) return { square: false, symmetric: false, mayBeDefinite: false };
  const [unmatched, excess, positive, negative] = sumOverBlocks(team, slab.rowStarts, 4, (first, end) =>
    inspect(a, slab.halo.first, first, end),
  );
  const totals = sumOverBlocks(team, slab.rowStarts, 4, (first, end) => addUp(a, slab.halo.first, first, end));
  const [sum, magnitude] = [totals[0] + totals[2], totals[1] + totals[3]];
  const cancels = (part: number, whole: number): boolean => whole > 0 && Math.abs(part) <= ROUNDING * whole;
  const mayFloat = cancels(sum, magnitude) || cancels(totals[2], totals[3]);
  const symmetric = unmatched === 0 && excess === 0 && crossingsMirror(team, a, slab);
  // The sum is x'Ax for x all ones. In a definite matrix it has the diagonal's sign; in a wave equation, the other.
  const isOpposed = (positive > 0 ? -sum : sum) > CANCELLATION * magnitude;
  const mayBeDefinite = symmetric && Math.max(positive, negative) === size && !isOpposed;
  return { square: true, symmetric, mayBeDefinite, mayFloat };
}

/** What a glance at a matrix tells. */
export interface Traits {
  readonly square: boolean;
  readonly symmetric: boolean;
  /** Symmetric, with a diagonal of one sign, and entries that do not add up to the other. */
  readonly mayBeDefinite: boolean;
  /** Its entries, or those of its constraints, add up to zero, as where nothing holds a body or fixes a pressure. */
  readonly mayFloat?: boolean;
}

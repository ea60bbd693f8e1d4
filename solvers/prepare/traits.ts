/** Whether a matrix is symmetric, and may be definite. */
import { sharedFloat64, sharedInt32 } from "../../matrix/shared.js";
import { findEntry } from "../../matrix/sparse.js";
import type { SparseMatrix } from "../../matrix/types.js";
import { holdsEverywhere, type Team } from "../../partition/exchange/team.js";
import { listsByRank, ownerOf } from "../../partition/exchange/transfer.js";
import type { DistributedMatrix } from "./distributed-matrix.js";
import { sumOverBlocks } from "./row-blocks.js";

/** Far above the rounding of a sum, so that a semidefinite matrix whose entries cancel is not taken for indefinite. */
const CANCELLATION = 1e-8;
const ROUNDING = 100 * Number.EPSILON;

/**
 * For some rows: the entries above the diagonal, in the rank's own columns, that lack an equal mirror image; the excess
 * of all those above over those below; the positive and the negative entries on it; and the sum of the entries and that of
 * their magnitudes, for the rows with a positive diagonal and then for the others.
 */
function inspect(a: SparseMatrix, origin: number, first: number, end: number): Float64Array {
  const { rows, rowStart, columnIndex, values } = a;
  const totals = new Float64Array(8);
  let unmatched = 0;
  let excess = 0;
  for (let row = first; row < end; row++) {
    let sum = 0;
    let magnitude = 0;
    let diagonal = 0;
    for (let e = rowStart[row], last = rowStart[row + 1]; e < last; e++) {
      const column = columnIndex[e] - origin;
      sum += values[e];
      magnitude += Math.abs(values[e]);
      if (column < row) excess--;
      else if (column === row) diagonal = values[e];
      else {
        excess++;
        if (column >= rows || unmatched > 0) continue;
        const mirror = findEntry(a, column, origin + row);
        if (mirror < 0 || values[mirror] !== values[e]) unmatched++;
      }
    }
    if (diagonal !== 0) totals[diagonal > 0 ? 2 : 3]++;
    totals[diagonal > 0 ? 4 : 6] += sum;
    totals[diagonal > 0 ? 5 : 7] += magnitude;
  }
  totals.set([unmatched, excess]);
  return totals;
}

/** A part of a rank's rows, so that their entries are never all under way at once. */
const ROUNDS = 4;

/** Sends each entry that lies in a later rank's columns there, to be compared with its mirror image. */
function crossingsMirror(team: Team, { own: a, rowStarts: starts }: DistributedMatrix): boolean {
  const { rowStart, columnIndex, values } = a;
  const [first, end] = starts.subarray(team.rank);
  let isMirrored = true;
  for (let round = 0; round < ROUNDS && isMirrored && team.ranks > 1; round++) {
    const [from, to] = [round, round + 1].map((k) => rowStart[Math.floor((k * a.rows) / ROUNDS)]);
    const crossings = team.once(() =>
      listsByRank(team.ranks, (visit) => {
        for (let e = from; e < to; e++) if (columnIndex[e] >= end) visit(e, ownerOf(starts, columnIndex[e]));
      }).map((list) => {
        if (!list) return undefined;
        const [places, numbers] = [sharedInt32(2 * list.length), sharedFloat64(list.length)];
        for (let k = 0, row = 0; k < list.length; k++) {
          while (rowStart[row + 1] <= list[k]) row++;
          places[2 * k] = columnIndex[list[k]];
          places[2 * k + 1] = first + row;
          numbers[k] = values[list[k]];
        }
        return { places, numbers };
      }),
    );
    const arrived = team.allToAll(crossings).filter((part) => part !== undefined);
    isMirrored = holdsEverywhere(team, () =>
      arrived.every(({ places, numbers }) =>
        numbers.every((value, k) => values[findEntry(a, places[2 * k] - first, places[2 * k + 1])] === value),
      ),
    );
  }
  return isMirrored;
}

/** A stored zero needs a stored mirror image. */
export function traitsOf(team: Team, matrix: DistributedMatrix): Traits {
  const { own: a, rows: size, rowStarts } = matrix;
  const origin = rowStarts[team.rank];
  if (size !== matrix.columns) return { square: false, symmetric: false, mayBeDefinite: false };
  const [unmatched, excess, positive, negative, ...totals] = sumOverBlocks(team, rowStarts, 8, (first, end) =>
    inspect(a, origin, first, end),
  );
  const [sum, magnitude] = [totals[0] + totals[2], totals[1] + totals[3]];
  const cancels = (part: number, whole: number): boolean => whole > 0 && Math.abs(part) <= ROUNDING * whole;
  const mayFloat = cancels(sum, magnitude) || cancels(totals[2], totals[3]);
  const symmetric = unmatched === 0 && excess === 0 && crossingsMirror(team, matrix);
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

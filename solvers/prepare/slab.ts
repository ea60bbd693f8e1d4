/** A matrix in place: each rank has a run of its rows, and the same or another run of its unknowns. */
import { consecutive } from "../../matrix/arrays.js";
import { sharedInt32 } from "../../matrix/shared.js";
import type { SparseMatrix } from "../../matrix/types.js";
import { localize, noHalo, type Halo } from "../../partition/exchange/halo.js";
import { transferRows } from "../../partition/exchange/lists.js";
import type { Team } from "../../partition/exchange/team.js";
import { ownerOf, type Plan } from "../../partition/exchange/transfer.js";
import { evenStarts } from "./row-blocks.js";

/** Some rows, with the own columns numbered from 0, and the ghosts after them. Rows keep their global order. */
export interface LocalRows {
  readonly matrix: SparseMatrix;
  readonly halo: Halo;
}

/** The rows of all ranks that have an entry in this rank's columns, in their order. */
export interface TouchingRows extends LocalRows {
  /** From the rows' owners. Absent where this rank is alone. */
  readonly plan?: Plan;
}

export interface Slab extends LocalRows {
  /** Rank r has the rows from rowStarts[r] up to rowStarts[r + 1]. */
  readonly rowStarts: Int32Array;
  /** For a matrix that is not square. */
  readonly touching?: TouchingRows;
}

/** Thrown on every thread of every rank at once, by a method that cannot go on with the matrix in place. */
export class NeedsWhole extends Error {}

export function slabOfWhole(matrix: SparseMatrix): Slab {
  const whole = { matrix, halo: noHalo(matrix.columns) };
  return { ...whole, rowStarts: Int32Array.of(0, matrix.rows), touching: whole };
}

export function rowsOf({ rowStarts }: Slab): number {
  return rowStarts[rowStarts.length - 1];
}

function localRows(team: Team, a: SparseMatrix, into?: Int32Array): LocalRows {
  const { halo, local } = localize(team, evenStarts(a.columns, team.ranks), a.columnIndex, into);
  return { matrix: { ...a, columns: halo.own + halo.ghosts.length, columnIndex: local }, halo };
}

/** `a` has this rank's run, by `evenStarts`, of that many rows, with all columns. */
export function slabOf(team: Team, a: SparseMatrix, rows: number): Slab {
  const slab = { ...localRows(team, a), rowStarts: evenStarts(rows, team.ranks) };
  return rows !== a.columns ? { ...slab, touching: touchingRows(team, a) } : slab;
}

/** Calls `visit` with each row and each rank whose columns it touches. */
function forEachOwner(a: SparseMatrix, starts: Int32Array, visit: (row: number, rank: number) => void): void {
  for (let row = 0; row < a.rows; row++) {
    for (let e = a.rowStart[row], end = 0; e < a.rowStart[row + 1]; e++) {
      if (a.columnIndex[e] < end) continue;
      const rank = ownerOf(starts, a.columnIndex[e]);
      end = starts[rank + 1];
      visit(row, rank);
    }
  }
}

/** The plan that sends the rows which `forEach` names, and puts those that arrive in the order of their ranks. */
export function planRows(
  team: Team,
  forEach: (visit: (row: number, rank: number) => void) => void,
): { plan: Plan; count: number } {
  const send = team.once(() => {
    const counts = new Int32Array(team.ranks);
    forEach((_, rank) => counts[rank]++);
    const lists = Array.from(counts, (count) => (count > 0 ? sharedInt32(count) : undefined));
    counts.fill(0);
    forEach((row, rank) => (lists[rank]![counts[rank]++] = row));
    return lists;
  });
  const counts = team.allToAll(send.map((list) => list?.length));
  return team.once(() => {
    let count = 0;
    const receive = counts.map((length) => (length ? consecutive((count += length) - length, length) : undefined));
    return { plan: { send, receive }, count };
  });
}

export function touchingRows(team: Team, a: SparseMatrix): Required<TouchingRows> {
  const starts = evenStarts(a.columns, team.ranks);
  const { plan, count } = planRows(team, (visit) => forEachOwner(a, starts, visit));
  const rows = transferRows(team, plan, count, a);
  return { ...localRows(team, rows, rows.columnIndex), plan };
}

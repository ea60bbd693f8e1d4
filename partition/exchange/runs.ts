/** Arrays of which each rank has a run of consecutive entries, and their way from one such split to another. */
import { consecutive, lengthsOf, sameEntries, startsOf } from "../../matrix/arrays.js";
import { sharedFloat64 } from "../../matrix/shared.js";
import type { DenseMatrix, SparseMatrix } from "../../matrix/types.js";
import type { Team } from "./team.js";
import { sharedLike, type Numbers } from "./transfer.js";

/** Rank r has the entries from starts[r] up to starts[r + 1]. */
export type Starts = Int32Array | Float64Array;

/** Rank 0 has all entries. */
export function rootStarts(length: number, ranks: number): Int32Array {
  return new Int32Array(ranks + 1).fill(length, 1);
}

export function runLength({ rank }: Team, starts: Starts): number {
  return starts[rank + 1] - starts[rank];
}

/** Where each rank has `count` entries. */
export function startsOfRuns(team: Team, count: number): Float64Array {
  const own = new Float64Array(team.ranks + 1).fill(count, team.rank + 1);
  return team.allReduce(own, "sum");
}

/** Where `to` ends earlier than `from`, the rest is dropped. Where it ends later, zeros fill it up. */
export function moveVector<T extends Numbers>(team: Team, from: Starts, to: Starts, own: T): T {
  const { rank, ranks } = team;
  const length = runLength(team, to);
  if (to.every((start, r) => start === Math.min(from[r], to[ranks]))) return own.subarray(0, length) as T;

  const parts = Array.from({ length: ranks }, (_, target) => {
    const [first, end] = [Math.max(from[rank], to[target]), Math.min(from[rank + 1], to[target + 1])];
    return first < end ? own.subarray(first - from[rank], end - from[rank]) : undefined;
  });
  const arrived = team.allToAll(parts);
  // A part of its own would keep all of `own` alive.
  const whole = arrived.find((part, source) => source !== rank && part?.length === length);
  if (whole) return whole as T;
  return team.once(() => {
    const joined = sharedLike(own, length);
    arrived.forEach((part, source) => part && joined.set(part, Math.max(0, from[source] - to[rank])));
    return joined;
  });
}

export function moveColumns(team: Team, from: Starts, to: Starts, own: DenseMatrix): DenseMatrix {
  if (sameEntries(from, to)) return own;
  const rows = runLength(team, to);
  const move = (part: Float64Array): Float64Array => {
    if (own.columns === 1) return moveVector(team, from, to, part);
    const moved = team.once(() => sharedFloat64(rows * own.columns));
    for (let c = 0; c < own.columns; c++) {
      const column = moveVector(team, from, to, part.subarray(c * own.rows, (c + 1) * own.rows));
      team.once(() => moved.set(column, c * rows));
    }
    return moved;
  };
  return {
    rows,
    columns: own.columns,
    values: move(own.values),
    ...(own.imaginary && { imaginary: move(own.imaginary) }),
  };
}

/** Of lists that begin at `start`. Returns their new starts, and what moves any array of their items. */
export function moveLists(
  team: Team,
  from: Starts,
  to: Starts,
  start: Int32Array,
): { start: Int32Array; move: <T extends Numbers>(items: T) => T } {
  if (sameEntries(from, to)) return { start, move: (items) => items };
  const lengths = moveVector(
    team,
    from,
    to,
    team.once(() => lengthsOf(start, 0, start.length - 1)),
  );
  const moved = team.once(() => startsOf(lengths));
  const [before, after] = [start, moved].map((starts) => startsOfRuns(team, starts[starts.length - 1]));
  return { start: moved, move: (items) => moveVector(team, before, after, items) };
}

export function moveRows(team: Team, from: Starts, to: Starts, own: SparseMatrix): SparseMatrix {
  const { start: rowStart, move } = moveLists(team, from, to, own.rowStart);
  return {
    rows: rowStart.length - 1,
    columns: own.columns,
    rowStart,
    columnIndex: move(own.columnIndex),
    values: move(own.values),
    ...(own.imaginary && { imaginary: move(own.imaginary) }),
  };
}

/** The global numbers of this rank's run. */
export function numbersOf(team: Team, starts: Starts): Int32Array {
  return team.once(() => consecutive(starts[team.rank], runLength(team, starts)));
}

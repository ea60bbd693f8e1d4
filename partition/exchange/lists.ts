/** Moves lists of differing lengths between ranks: rows of a matrix, neighbours of vertices, sets of cells. */
import { sharedFloat64, sharedInt32 } from "../../matrix/shared.js";
import type { SparseMatrix } from "../../matrix/types.js";
import { inChunksOfLists, type Team } from "./team.js";
import type { Numbers, Plan } from "./transfer.js";

/** List k is the same range, from start[k] up to start[k + 1], of each of some arrays. */
export interface Lists<Items> {
  readonly start: Int32Array;
  readonly items: Items;
}

/** Lists that are made as they are sent, so that the sender needs no copy of them. */
export interface ListSource<Items> {
  allocate(length: number): Items;
  lengthOf(index: number): number;
  write(index: number, into: Items, at: number): void;
}

/** Turns the lengths in start[1], start[2], ... into ends. Returns the last. */
export function accumulate(start: Int32Array): number {
  for (let k = 1; k < start.length; k++) start[k] += start[k - 1];
  return start[start.length - 1];
}

/** The result has `count` lists. Those that the plan leaves out are empty. */
export function transferLists<Items extends readonly Numbers[]>(
  team: Team,
  { send, receive }: Plan,
  count: number,
  source: ListSource<Items>,
): Lists<Items> {
  const starts = team.once(() => send.map((list) => list && sharedInt32(list.length + 1)));
  inChunksOfLists(team, "measure lists", send, (rank, first, end) => {
    const [sources, start] = [send[rank]!, starts[rank]!];
    for (let k = first; k < end; k++) start[k + 1] = source.lengthOf(sources[k]);
  });
  const packs = team.once(() =>
    starts.map((start, rank) => {
      const length = start ? accumulate(start) : 0;
      return start && { start, items: source.allocate(rank === team.rank ? 0 : length) };
    }),
  );
  const outward = send.map((list, rank) => (rank === team.rank ? undefined : list));
  inChunksOfLists(team, "pack lists", outward, (rank, first, end) => {
    const [sources, { start, items }] = [send[rank]!, packs[rank]!];
    for (let k = first; k < end; k++) source.write(sources[k], items, start[k]);
  });

  const arrived = team.allToAll(packs);
  const result = team.once(() => {
    const start = sharedInt32(count + 1);
    receive.forEach((targets, rank) => {
      if (!targets) return;
      const from = arrived[rank]!.start;
      for (let k = 0; k < targets.length; k++) start[targets[k] + 1] = from[k + 1] - from[k];
    });
    return { start, items: source.allocate(accumulate(start)) };
  });
  inChunksOfLists(team, "unpack lists", receive, (rank, first, end) => {
    const [targets, sources, { start, items }] = [receive[rank]!, send[rank], arrived[rank]!];
    if (rank === team.rank) {
      for (let k = first; k < end; k++) source.write(sources![k], result.items, result.start[targets[k]]);
      return;
    }
    items.forEach((from, i) => {
      const to = result.items[i];
      for (let k = first; k < end; k++) {
        for (let e = start[k], at = result.start[targets[k]]; e < start[k + 1]; e++) to[at++] = from[e];
      }
    });
  });
  return result;
}

export function transferRows(team: Team, plan: Plan, rows: number, a: SparseMatrix): SparseMatrix {
  const { rowStart, columnIndex, values } = a;
  const { start, items } = transferLists<[Int32Array, Float64Array]>(team, plan, rows, {
    allocate: (length) => [sharedInt32(length), sharedFloat64(length)],
    lengthOf: (row) => rowStart[row + 1] - rowStart[row],
    write(row, into, at) {
      for (let e = rowStart[row]; e < rowStart[row + 1]; e++, at++) {
        into[0][at] = columnIndex[e];
        into[1][at] = values[e];
      }
    },
  });
  return { rows, columns: a.columns, rowStart: start, columnIndex: items[0], values: items[1] };
}

/** For lists of whole numbers that are few or short. */
export function transferSets(
  team: Team,
  plan: Plan,
  count: number,
  setOf: (index: number) => ArrayLike<number>,
): Lists<Int32Array> {
  const { start, items } = transferLists<[Int32Array]>(team, plan, count, {
    allocate: (length) => [sharedInt32(length)],
    lengthOf: (index) => setOf(index).length,
    write: (index, into, at) => into[0].set(setOf(index), at),
  });
  return { start, items: items[0] };
}

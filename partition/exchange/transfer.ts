/** Moves entries of arrays between ranks, along a plan. Only ranks that the plan pairs get anything from each other. */
import { sharedFloat64, sharedInt32 } from "../../matrix/shared.js";
import type { DenseMatrix } from "../../matrix/types.js";
import type { HaloPlan } from "../../runtime/index.js";
import { lowerBound } from "../graph/sets.js";
import { inChunksOfLists, type Team } from "./team.js";

/** Entry send[r][k] here goes to entry receive[this rank][k] on rank r. */
export type Plan = HaloPlan;

export type Numbers = Int32Array | Float64Array;

/** Rank r owns the numbers from starts[r] up to starts[r + 1]. */
export function ownerOf(starts: Int32Array, index: number): number {
  return lowerBound(starts, 0, starts.length, index + 1) - 1;
}

export function reversed(plan: Plan): Plan {
  return { send: plan.receive, receive: plan.send };
}

export function sharedLike<T extends Numbers>(array: T, length: number): T {
  return (array instanceof Int32Array ? sharedInt32(length) : sharedFloat64(length)) as T;
}

/** Sorts the positions below `count` into a list for each rank that has any. */
function listsByRank(ranks: number, count: number, rankOf: (position: number) => number): Plan["send"] {
  const lengths = new Int32Array(ranks);
  for (let k = 0; k < count; k++) lengths[rankOf(k)]++;
  const lists = Array.from(lengths, (length) => (length > 0 ? sharedInt32(length) : undefined));
  lengths.fill(0);
  for (let k = 0; k < count; k++) {
    const rank = rankOf(k);
    lists[rank]![lengths[rank]++] = k;
  }
  return lists;
}

/** The plan that brings entry wanted[k] of an array, whose parts begin at `starts`, to position k here. */
export function request(team: Team, starts: Int32Array, wanted: Int32Array): Plan {
  const { receive, asked } = team.once(() => {
    let owner = 0;
    const receive = listsByRank(team.ranks, wanted.length, (k) => {
      if (wanted[k] < starts[owner] || wanted[k] >= starts[owner + 1]) owner = ownerOf(starts, wanted[k]);
      return owner;
    });
    const asked = receive.map((list, rank) => {
      if (!list) return undefined;
      const there = sharedInt32(list.length);
      for (let k = 0; k < list.length; k++) there[k] = wanted[list[k]] - starts[rank];
      return there;
    });
    return { receive, asked };
  });
  return { send: team.allToAll(asked), receive };
}

/** An entry is `width` consecutive numbers. Both arrays are in shared memory. */
export function transfer<T extends Numbers>(team: Team, plan: Plan, from: T, to: T, width: number = 1): void {
  const { send, receive } = plan;
  const outward = send.map((list, rank) => (rank === team.rank ? undefined : list));
  const packs = team.once(() => outward.map((list) => list && sharedLike(from, width * list.length)));
  inChunksOfLists(team, "pack", outward, (rank, first, end) => {
    const [sources, pack] = [send[rank]!, packs[rank]!];
    for (let k = first; k < end; k++) {
      for (let i = 0; i < width; i++) pack[width * k + i] = from[width * sources[k] + i];
    }
  });
  const arrived = team.allToAll(packs);
  inChunksOfLists(team, "unpack", receive, (rank, first, end) => {
    const [targets, pack] = [receive[rank]!, arrived[rank] ?? from];
    const sources = rank === team.rank ? send[rank] : undefined;
    for (let k = first; k < end; k++) {
      const source = sources ? sources[k] : k;
      for (let i = 0; i < width; i++) to[width * targets[k] + i] = pack[width * source + i];
    }
  });
}

/** `transfer` into a new array of `count` entries. */
export function fetch<T extends Numbers>(team: Team, plan: Plan, from: T, count: number, width: number = 1): T {
  const to = team.once(() => sharedLike(from, width * count));
  transfer(team, plan, from, to, width);
  return to;
}

/** Likewise for each column of a real matrix. The result has `rows` rows here. */
export function fetchColumns(team: Team, plan: Plan, from: DenseMatrix, rows: number): DenseMatrix {
  const values = team.once(() => sharedFloat64(rows * from.columns));
  for (let c = 0; c < from.columns; c++) {
    transfer(team, plan, from.values.subarray(c * from.rows), values.subarray(c * rows));
  }
  return { rows, columns: from.columns, values };
}

/** Moves entries of arrays between ranks, along a plan. Only ranks that the plan pairs get anything from each other. */
import { graphKernels } from "../../kernels/index.js";
import { consecutive } from "../../matrix/arrays.js";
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

/** Sorts what `forEach` names into a list for each rank that gets any. It is called twice. */
export function listsByRank(
  ranks: number,
  forEach: (visit: (item: number, rank: number) => void) => void,
): Plan["send"] {
  const lengths = new Int32Array(ranks);
  forEach((_, rank) => lengths[rank]++);
  const lists = Array.from(lengths, (length) => (length > 0 ? sharedInt32(length) : undefined));
  lengths.fill(0);
  forEach((item, rank) => (lists[rank]![lengths[rank]++] = item));
  return lists;
}

/** Views of an array in which the list for rank r begins at start[r]. */
export function cutByRank(items: Int32Array, start: Int32Array): Plan["send"] {
  return Array.from(start.subarray(1), (end, rank) =>
    end > start[rank] ? items.subarray(start[rank], end) : undefined,
  );
}

/** The plan that sends what `forEach` names, and puts the `count` items that arrive in the order of their ranks. */
export function push(team: Team, forEach: Parameters<typeof listsByRank>[1]): { plan: Plan; count: number } {
  const send = team.once(() => listsByRank(team.ranks, forEach));
  const counts = team.allToAll(send.map((list) => list?.length));
  return team.once(() => {
    let count = 0;
    const receive = counts.map((length) => (length ? consecutive((count += length) - length, length) : undefined));
    return { plan: { send, receive }, count };
  });
}

/** The plan that brings entry wanted[k] of an array, whose parts begin at `starts`, to position k here, unless it is negative. */
export function request(team: Team, starts: Int32Array, wanted: Int32Array): Plan {
  const { receive, asked } = team.once(() => {
    const [start, items, offsets] = [team.ranks + 1, wanted.length, wanted.length].map(sharedInt32);
    graphKernels().groupByOwner(wanted, starts, { start, items }, offsets);
    return { receive: cutByRank(items, start), asked: cutByRank(offsets, start) };
  });
  return { send: team.allToAll(asked), receive };
}

/** An entry is `width` consecutive numbers. Both arrays are in shared memory. */
export function transfer<T extends Numbers>(team: Team, plan: Plan, from: T, to: T, width: number = 1): void {
  const { send, receive } = plan;
  const kernels = graphKernels();
  const outward = send.with(team.rank, undefined);
  const packs = team.once(() => outward.map((list) => list && sharedLike(from, width * list.length)));
  inChunksOfLists(team, "pack", outward, (rank, begin, end) =>
    kernels.copyEntries({ from, sources: send[rank], to: packs[rank]! }, width, { begin, end }),
  );
  const arrived = team.allToAll(packs);
  inChunksOfLists(team, "unpack", receive, (rank, begin, end) => {
    const sources = rank === team.rank ? send[rank] : undefined;
    kernels.copyEntries({ from: arrived[rank] ?? from, sources, to, targets: receive[rank] }, width, { begin, end });
  });
}

/** `transfer` into a new array of `count` entries. */
export function fetch<T extends Numbers>(team: Team, plan: Plan, from: T, count: number, width: number = 1): T {
  const to = team.once(() => sharedLike(from, width * count));
  transfer(team, plan, from, to, width);
  return to;
}

/** Likewise for each column of a matrix. The result has `rows` rows here. */
export function fetchColumns(team: Team, plan: Plan, from: DenseMatrix, rows: number): DenseMatrix {
  const move = (part: Float64Array): Float64Array => {
    const to = team.once(() => sharedFloat64(rows * from.columns));
    for (let c = 0; c < from.columns; c++) transfer(team, plan, part.subarray(c * from.rows), to.subarray(c * rows));
    return to;
  };
  return { rows, columns: from.columns, values: move(from.values), imaginary: from.imaginary && move(from.imaginary) };
}

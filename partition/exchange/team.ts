/** The ranks and threads that work on one graph or matrix together. All their threads make the same calls. */
import type { Job, Reduction } from "../../runtime/index.js";
import type { Loop } from "../graph/types.js";

export type Team = Loop & Pick<Job, "rank" | "ranks" | "allReduce" | "allToAll">;

const CHUNK = 8192;

/** The calling thread alone, as within a task. */
export const SERIAL: Loop = {
  threads: 1,
  once: (make) => make(),
  forEach(_name, count, task) {
    for (let index = 0; index < count; index++) task(index);
  },
};

/** The threads of one rank, as a team without the other ranks. A trace learns that more ranks would not share its loops. */
export function alone(loop: Loop): Team {
  return {
    rank: 0,
    ranks: 1,
    threads: loop.threads,
    once: (make) => loop.once(make),
    forEach: (name, count, task) => loop.forEach(name, count, task, () => 0),
    allReduce: (values) => loop.once(() => values),
    allToAll: (values) => loop.once(() => [...values!]),
  };
}

/** Shares the numbers below `count` out among a rank's threads, in ranges. */
export function inChunks(loop: Loop, name: string, count: number, task: (first: number, end: number) => void): void {
  loop.forEach(name, Math.ceil(count / CHUNK), (chunk) => task(chunk * CHUNK, Math.min(count, (chunk + 1) * CHUNK)));
}

/** Likewise for the positions in a list for each rank. */
export function inChunksOfLists(
  loop: Loop,
  name: string,
  lists: readonly (Int32Array | undefined)[],
  task: (rank: number, first: number, end: number) => void,
): void {
  const chunks = lists.flatMap((list, rank) =>
    Array.from({ length: Math.ceil((list?.length ?? 0) / CHUNK) }, (_, chunk) => ({ rank, first: chunk * CHUNK })),
  );
  loop.forEach(name, chunks.length, (index) => {
    const { rank, first } = chunks[index];
    task(rank, first, Math.min(lists[rank]!.length, first + CHUNK));
  });
}

/** Combines the numbers that `make` gives on one thread of each rank. */
export function reduce(team: Team, reduction: Reduction, make: () => readonly number[]): Float64Array {
  return team.allReduce(Float64Array.from(team.once(make)), reduction);
}

export function holdsEverywhere(team: Team, test: () => boolean): boolean {
  return reduce(team, "min", () => [Number(test())])[0] === 1;
}

/** What a rank has to say of a topic, such as a region, that several ranks have a part of. */
export interface Question<Q> {
  readonly topic: number;
  /** The rank that answers. All who ask about a topic name the same. */
  readonly leader: number;
  readonly body: Q;
}

function byRank<T>(team: Team, items: readonly T[], rankOf: (item: T) => number): (T[] | undefined)[] {
  const lists = new Array<T[] | undefined>(team.ranks).fill(undefined);
  for (const item of items) (lists[rankOf(item)] ??= []).push(item);
  return lists;
}

/** `answer` gets the questions on one topic in the order of their ranks, and answers each. Returns this rank's. */
export function consult<Q, A>(
  team: Team,
  questions: readonly Question<Q>[],
  answer: (bodies: Q[]) => readonly A[],
): Map<number, A> {
  const asked = team.allToAll(byRank(team, questions, ({ leader }) => leader));
  const replies = team.once(() => {
    const topics = new Map<number, { rank: number; body: Q }[]>();
    asked.forEach((list, rank) => {
      for (const { topic, body } of list ?? []) topics.set(topic, [...(topics.get(topic) ?? []), { rank, body }]);
    });
    const all = [...topics].flatMap(([topic, askers]) =>
      answer(askers.map(({ body }) => body)).map((body, k) => ({ rank: askers[k].rank, topic, body })),
    );
    return byRank(team, all, ({ rank }) => rank);
  });
  return new Map(
    team.allToAll(replies).flatMap((list) => list?.map(({ topic, body }) => [topic, body] as const) ?? []),
  );
}

/**
 * Values that belong to the tree's points, spread over the ranks. Each point has an owner, which keeps its values
 * between uses. Every rank allocates all points, and touches only its own and those of its halo.
 */
import type { Block } from "../../../../kernels/index.js";
import { reversed } from "../../../../partition/exchange/transfer.js";
import { sharedCopy } from "../../../../partition/graph/sets.js";
import type { HaloPlan, Job } from "../../../../runtime/index.js";

/** A column for each point of the tree, with no gaps between them. */
export type PointValues = Block;

/** The ranks share the points in equal runs, which follow the tree. */
export function ownerOf(point: number, size: number, ranks: number): number {
  return Math.floor((point * ranks) / size);
}

function firstPointOf(rank: number, size: number, ranks: number): number {
  return Math.ceil((rank * size) / ranks);
}

/** Gives each thread a run of the points that this rank owns. */
export function forOwnRuns(job: Job, name: string, size: number, task: (first: number, end: number) => void): void {
  const startOf = (part: number): number => firstPointOf(job.rank * job.threads + part, size, job.ranks * job.threads);
  job.forEach(name, job.threads, (part) => task(startOf(part), startOf(part + 1)));
}

/** Each rank names some lists of points that it will use. The plan for a list brings them from their owners. */
export function planHalos(job: Job, size: number, lists: () => readonly Int32Array[]): HaloPlan[] {
  const wanted = job.once(() => lists().map((points) => byOwner(job, size, points, (i) => points[i])));
  if (job.ranks === 1) return wanted.map(() => ({ send: [], receive: [] }));
  const asked = job.allToAll(Array.from({ length: job.ranks }, (_, rank) => wanted.map((receive) => receive[rank])));
  return wanted.map((receive, list) => ({ send: asked.map((lists) => lists[list]), receive }));
}

/** For each other rank, the labels of those of `points` that it owns. */
export function byOwner(
  { rank, ranks }: Job,
  size: number,
  points: Int32Array,
  label: (i: number) => number,
): Int32Array[] {
  const lists = Array.from({ length: ranks }, (): number[] => []);
  for (let i = 0; ranks > 1 && i < points.length; i++) {
    const owner = ownerOf(points[i], size, ranks);
    if (owner !== rank) lists[owner].push(label(i));
  }
  return lists.map(sharedCopy);
}

function widened(columns: Int32Array | undefined, width: number): Int32Array | undefined {
  if (!columns || width === 1) return columns;
  const words = new Int32Array(columns.length * width);
  for (let i = 0, k = 0; i < columns.length; i++) for (let j = 0; j < width; j++) words[k++] = columns[i] * width + j;
  return words;
}

/** Copies whole columns as the plan says. */
export function fetchHalo(job: Job, { at, rows, columns }: PointValues, { send, receive }: HaloPlan): void {
  if (job.ranks === 1) return;
  // Only thread 0 talks, so the others need not spell the plan out.
  const widen = (lists: HaloPlan["send"]): HaloPlan["send"] =>
    job.thread === 0 ? lists.map((list) => widened(list, rows)) : [];
  job.exchangeHalo(job.heap.words.subarray(at, at + rows * columns), { send: widen(send), receive: widen(receive) });
}

export function returnHalo(job: Job, values: PointValues, plan: HaloPlan): void {
  fetchHalo(job, values, reversed(plan));
}

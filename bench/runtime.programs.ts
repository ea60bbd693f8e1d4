/** The programs that bench/runtime.ts times. Each returns seconds, as thread 0 of rank 0 saw them. */
import type { Job } from "../runtime/index.js";

export const WIDTH = 32;
const IN_EDGES = 4;

function timed(job: Job, action: () => void): number {
  job.barrier();
  const start = performance.now();
  action();
  return (performance.now() - start) / 1000;
}

/** Keeps the compiler from dropping the work. */
const sink = new Float64Array(1);

function work(steps: number): void {
  let x = sink[0];
  for (let step = 0; step < steps; step++) x = 0.5 * x + 1;
  sink[0] = x;
}

export interface Stencil {
  rows: number;
  /** The length of a task. */
  steps: number;
  isDense: boolean;
  /** Columns go to the threads in turn, the worst case for caches; or else in contiguous blocks. */
  isCyclic: boolean;
}

/** The stencil's tasks in a plain loop on one thread: the peer that efficiency is measured against. */
export function plainLoop(job: Job, { rows, steps }: Stencil): number {
  return timed(job, () => {
    if (job.thread === 0) for (let task = 0; task < rows * WIDTH; task++) work(steps);
  });
}

/** Each task waits for four neighbours in the row before. */
export function stencil(job: Job, { rows, steps, isDense, isCyclic }: Stencil): number {
  return timed(job, () => {
    const flow = job.flow("stencil", {
      keys: isDense ? rows * WIDTH : undefined,
      indegree: (key: number) => (key < WIDTH ? 0 : IN_EDGES),
      mapping: (key) => (isCyclic ? key % job.threads : Math.floor(((key % WIDTH) * job.threads) / WIDTH)),
      task: () => work(steps),
      fulfill: (key) => {
        const nextRow = key - (key % WIDTH) + WIDTH;
        if (nextRow === rows * WIDTH) return;
        for (let edge = 0; edge < IN_EDGES; edge++) flow.fulfill(nextRow + ((key + edge) % WIDTH));
      },
    });
    if (job.thread === 0) for (let key = 0; key < WIDTH; key++) flow.seed(key);
    job.join();
  });
}

export const CALLS = ["barrier", "forEach", "allReduce", "exchangeHalo", "join", "flow", "once"] as const;

/** The time of one call. */
export function call(job: Job, { name, repeats }: { name: (typeof CALLS)[number]; repeats: number }): number {
  const values = job.once(() => new Float64Array(new SharedArrayBuffer(8 * 200)));
  const few = new Float64Array(3);
  const toOthers = (first: number): (Int32Array | undefined)[] =>
    Array.from({ length: job.ranks }, (_, rank) =>
      rank === job.rank ? undefined : Int32Array.from({ length: 100 }, (_, i) => first + i),
    );
  const plan = { send: toOthers(0), receive: toOthers(100) };
  const action = {
    barrier: () => job.barrier(),
    forEach: () => job.forEach("nothing", 64, () => {}),
    allReduce: () => job.allReduce(few, "sum"),
    exchangeHalo: () => job.exchangeHalo(values, plan),
    join: () => job.join(),
    flow: () => job.flow("unused", { keys: 100, indegree: () => 1, task: () => {} }),
    once: () => job.once(() => values),
  }[name];
  const seconds = timed(job, () => {
    for (let repeat = 0; repeat < repeats; repeat++) action();
  });
  return seconds / repeats;
}

/** The time of one message from rank 0 to rank 1, whose handler copies it into the heap. */
export function flood(job: Job, { count, words }: { count: number; words: number }): number {
  const { heap } = job;
  const at = heap.allocate(words);
  const message = job.message("block", (_slot: number, values: Float64Array) => heap.words.set(values, at));
  const seconds = timed(job, () => {
    if (job.rank === 0) for (let i = 0; i < count; i++) message.send(1, i, heap.words.subarray(at, at + words));
    job.join();
  });
  heap.free(at);
  return seconds / count;
}

/** The time of one `allocate` and one `free`, while every thread churns blocks of 20 to 1,000 words. */
export function churn(job: Job, repeats: number): number {
  const { heap } = job;
  const held = Float64Array.from({ length: 1024 }, () => heap.allocate(20));
  const seconds = timed(job, () => {
    for (let i = 0, random = 1; i < repeats; i++) {
      random = (Math.imul(random, 1664525) + 1013904223) | 0;
      heap.free(held[random >>> 22]);
      held[random >>> 22] = heap.allocate(20 + ((random >>> 8) % 981));
    }
  });
  for (const at of held) heap.free(at);
  return seconds / repeats;
}

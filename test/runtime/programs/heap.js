import assert from "node:assert/strict";
import { sharedInts } from "./shared.js";

/** The threads swap blocks through a table, so most are freed by a thread that did not allocate them. */
export function swapping(job, steps) {
  const { heap } = job;
  const table = sharedInts(job, 256);
  for (let step = 0, random = job.thread + 1; step < steps; step++) {
    random = (Math.imul(random, 1664525) + 1013904223) | 0;
    const length = 1 + ((random >>> 8) % (step % 50 === 0 ? 5000 : 200));
    const at = heap.allocate(length);
    heap.words.fill(length, at, at + length);
    const old = Atomics.exchange(table, random >>> 24, at);
    if (old === 0) continue;
    assert.ok(heap.words.subarray(old, old + heap.words[old]).every((word) => word === heap.words[old]));
    heap.free(old);
  }
  job.forEach("free the rest", table.length, (i) => heap.free(table[i]));
}

export function firstFit(job, length) {
  return job.once(() => {
    const at = job.heap.allocate(length);
    job.heap.free(at);
    return at;
  });
}

let kept;

/** Leaves a view far into the heap, past 4 GiB where the heap is that large, for the next run. */
export function keep(job) {
  const { heap } = job;
  kept = job.once(() => {
    heap.allocate(Math.min(2 ** 29, heap.words.length / 2));
    const at = heap.allocate(3);
    heap.words.set([1, 2, 3], at);
    return { at, views: [heap.words.subarray(at, at + 3)] };
  });
}

export function recall(job) {
  const [view] = kept.views;
  assert.equal(view.buffer, job.heap.words.buffer);
  assert.equal(view.byteOffset, 8 * kept.at);
  return job.gather(view);
}

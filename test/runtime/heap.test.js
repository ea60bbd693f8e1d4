import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { SharedHeap } from "../../dist/runtime/memory/heap.js";
import { run, withCluster } from "./support.js";

const WORDS = 2 ** 21;

function newHeap() {
  return new SharedHeap(new SharedArrayBuffer(8 * WORDS), "the heap");
}

test("blocks are aligned and disjoint, and merge into one when all are freed", () => {
  const anyStep = fc.oneof(fc.record({ length: fc.oneof(fc.nat(40), fc.nat(5000)) }), fc.record({ victim: fc.nat() }));
  const heap = newHeap();
  const property = fc.property(fc.array(anyStep, { maxLength: 400, size: "max" }), (steps) => {
    const held = [];
    const free = ({ at, length, mark }) => {
      assert.ok(heap.words.subarray(at, at + length).every((word) => word === mark));
      heap.free(at);
    };
    steps.forEach(({ length, victim }, mark) => {
      if (length === undefined) return held.splice(victim % held.length, 1).forEach(free);
      const at = heap.allocate(length);
      assert.ok(at > 0 && at % 8 === 0 && held.every((other) => other.at !== at));
      heap.words.fill(mark, at, at + length);
      held.push({ at, length, mark });
    });
    held.forEach(free);
    heap.free(heap.allocate(WORDS - 500));
  });
  fc.assert(property, { seed: 1, numRuns: 200, endOnFailure: true });
});

test("freed memory is reused before fresh memory is touched", () => {
  const heap = newHeap();
  const [first, second] = [heap.allocate(100_001), heap.allocate(50_000), heap.allocate(1)];
  heap.free(first);
  assert.equal(heap.allocate(100_001), first);
  heap.free(first);
  heap.free(second);
  assert.equal(heap.allocate(140_000), first);
  assert.ok(heap.allocate(5000) < second + 50_000);
});

test("a bad free, a bad length and exhaustion are errors that leave the heap usable", () => {
  const heap = newHeap();
  for (const length of [0, 30, 30_000]) {
    const at = heap.allocate(length);
    for (const wrong of [0, -8, at + 1, at + 8, WORDS, NaN]) assert.throws(() => heap.free(wrong), /never allocated/);
    heap.free(at);
    assert.throws(() => heap.free(at), /freed already/);
  }
  for (const length of [-1, 0.5, NaN]) assert.throws(() => heap.allocate(length), /cannot allocate/);
  for (const length of [WORDS - 1, 2 ** 40]) assert.throws(() => heap.allocate(length), /out of memory/);
  assert.ok(heap.allocate(WORDS - 500) > 0);
});

test("threads free each other's blocks, and nothing is lost", () =>
  withCluster(1, 4, async (cluster) => {
    const before = await run(cluster, "heap", "firstFit", 1e7);
    await run(cluster, "heap", "swapping", 50_000);
    assert.equal((await run(cluster, "heap", "firstFit", 1e7)).value, before.value);
  }));

test("the heap outlives a run, and far views of it cross threads and ranks", () =>
  withCluster(2, 2, async (cluster) => {
    await run(cluster, "heap", "keep");
    assert.deepEqual((await run(cluster, "heap", "recall")).value, [
      Float64Array.of(1, 2, 3),
      Float64Array.of(1, 2, 3),
    ]);
  }));

test("the gaps cover what was freed, and may be overwritten", () => {
  const heap = newHeap();
  const blocks = [5000, 100, 3000, 3000, 100, 900, 100].map((length) => ({ at: heap.allocate(length), length }));
  const held = blocks.filter(({ length }) => length === 100);
  for (const { at, length } of blocks) {
    if (length === 100) heap.words.fill(1, at, at + length);
    else heap.free(at);
  }
  const lengths = [];
  heap.forEachGap(2000, (at, length) => {
    heap.words.fill(NaN, at, at + length);
    lengths.push(Math.round(length / 100));
  });
  assert.deepEqual(lengths.sort(), [50, 60]);
  for (const { at, length } of held) {
    assert.ok(heap.words.subarray(at, at + length).every((word) => word === 1));
    heap.free(at);
  }
  heap.flush();
  assert.equal(heap.allocate(WORDS / 2), blocks[0].at);
});

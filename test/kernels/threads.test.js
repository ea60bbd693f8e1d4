import assert from "node:assert/strict";
import { once } from "node:events";
import { test } from "node:test";
import { Worker } from "node:worker_threads";
import { bindKernels, block } from "../../dist/kernels/index.js";
import { random, SETS } from "./harness.js";
import { bounded } from "../launcher/waits.js";

const SIDE = 140;
const REGION = 2 * SIDE * SIDE + 2 * SIDE;

/** Kernels that use every part of a thread's scratch. Self-contained, since its text is also run in workers. */
function work(kernels, at, side) {
  const [a, b] = [0, 1].map((index) => ({ at: at + index * side * side, rows: side, columns: side, stride: side }));
  const [tauAt, pivotsAt] = [at + 2 * side * side, at + 2 * side * side + side];
  for (let round = 0; round < 2; round++) {
    kernels.geqp3(a, tauAt, pivotsAt, 0);
    kernels.ormqr("RT", a, tauAt, b);
    kernels.getrf(b, side, side, pivotsAt, 0);
    kernels.gemm("TN", 1 / side, b, b, 0.5, a);
  }
}

const WORKER = `
  const { workerData: { words, at, side, set, arrived, threads } } = require("node:worker_threads");
  import("${new URL("../../dist/kernels/index.js", import.meta.url)}").then(({ bindKernels }) => {
    const kernels = bindKernels(words, set);
    Atomics.add(arrived, 0, 1);
    while (Atomics.load(arrived, 0) < threads);
    (${work})(kernels, at, side);
  });`;

const randomWords = () => Float64Array.from({ length: REGION }, () => random() - 0.5);
const bytesOf = (words, at = 0) => Buffer.from(words.buffer, 8 * at, 8 * REGION);

function worked(start, set) {
  const words = start.slice();
  work(bindKernels(words, set), 0, SIDE);
  assert.ok(words.every(Number.isFinite));
  return words;
}

test("threads that work at once on one heap each get the bits of a lone call", async () => {
  for (const set of SETS) {
    const starts = [randomWords(), randomWords()];
    const words = new Float64Array(new SharedArrayBuffer(8 * (starts.length * REGION + 1)));
    const shared = {
      words,
      side: SIDE,
      set,
      arrived: new Int32Array(new SharedArrayBuffer(4)),
      threads: starts.length,
    };
    const placeOf = (thread) => thread * (REGION + 1);
    starts.forEach((start, thread) => words.set(start, placeOf(thread)));
    const workers = starts.map(
      (_, thread) => new Worker(WORKER, { eval: true, workerData: { ...shared, at: placeOf(thread) } }),
    );
    const exits = Promise.all(workers.map((worker) => once(worker, "exit")));
    await bounded("the threads end", exits).finally(() => workers.forEach((worker) => worker.terminate()));
    starts.forEach((start, thread) =>
      assert.ok(bytesOf(words, placeOf(thread)).equals(bytesOf(worked(start, set))), set),
    );
  }
});

test("several heaps can be bound in one thread", () => {
  for (const set of SETS) {
    const heaps = [new Float64Array(2), new Float64Array(new SharedArrayBuffer(32), 8)];
    const [first, second] = heaps.map((words) => bindKernels(words, set));
    second.fill(block(0, 3, 1), 2);
    first.fill(block(0, 2, 1), 1);
    assert.throws(() => first.fill(block(0, 3, 1), 3), RangeError);
    assert.deepEqual(
      heaps.map((words) => [...words]),
      [
        [1, 1],
        [2, 2, 2],
      ],
    );
    bindKernels(new Float64Array(0), set).fill(block(0, 0, 0), 1);
  }
});

test("addresses past 2^31 words work", (t) => {
  const at = 2 ** 31 - 1000;
  let words;
  try {
    if (process.env.LD_PRELOAD?.includes("asan")) return t.skip("the sanitizer would touch 2 GiB to watch this heap");
    words = new Float64Array(new SharedArrayBuffer(8 * (at + REGION)));
  } catch {
    return t.skip("this machine does not grant 16 GiB of address space");
  }
  const start = randomWords();
  for (const set of SETS) {
    words.set(start, at);
    work(bindKernels(words, set), at, SIDE);
    assert.ok(bytesOf(words, at).equals(bytesOf(worked(start, set))), set);
  }
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { discardPages, prepareKernels } from "../../dist/kernels/index.js";

await prepareKernels();

test("discarded pages come back as zeros, and no word outside the range changes", () => {
  const words = new Float64Array(new SharedArrayBuffer(2 ** 22)).fill(1);
  const [at, length] = [12345, 300001];
  discardPages(words, at, length);
  assert.ok(words.indexOf(0) >= at && words.lastIndexOf(0) < at + length);
  // Pages have at most 64 KiB.
  assert.ok(words.subarray(at + 2 ** 13, at + length - 2 ** 13).every((word) => word === 0));
  assert.throws(() => discardPages(words, 1, words.length), /outside the array/);
});

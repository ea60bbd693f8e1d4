import assert from "node:assert/strict";
import { test } from "node:test";
import { release, scratchFloat64 } from "../../dist/matrix/scratch.js";

test("a scratch array has its whole length until it is released, also past 4 GiB", () => {
  for (const length of [1000, 2 ** 29 + 1]) {
    const array = scratchFloat64(length);
    array[length - 1] = 3;
    assert.deepEqual([array.length, array.at(-1)], [length, 3]);
    release(array);
    assert.equal(array.buffer.byteLength, 0);
  }
});

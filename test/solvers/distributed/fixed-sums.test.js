import assert from "node:assert/strict";
import { test } from "node:test";
import { FixedSums } from "../../../dist/solvers/distributed/fixed-sums.js";
import { assertBelow, Random } from "../support.js";

function sumOf(terms) {
  const sums = new FixedSums(1);
  for (const term of terms) sums.add(0, term);
  return sums.totals({ allReduce: (values) => values })[0];
}

test("a sum in fixed point is the same in any order, and large terms that cancel leave the small ones whole", () => {
  const random = new Random(1);
  const large = Array.from({ length: 500 }, () => random.signed() * 10 ** random.below(15));
  const terms = [...large, ...large.map((term) => -term), Math.PI];
  const sums = [0, 1, 2].map(() => sumOf(random.permutation(terms.length).map((i) => terms[i])));
  assert.equal(new Set(sums).size, 1);
  assertBelow(Math.abs(sums[0] - Math.PI), 1e-13);
});

test("a term that is not finite shows in the sum", () => {
  assert.deepEqual([sumOf([1, -Infinity]), sumOf([NaN, 1])], [-Infinity, NaN]);
});

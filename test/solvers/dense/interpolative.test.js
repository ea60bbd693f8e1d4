import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { Matrix, SingularValueDecomposition } from "ml-matrix";
import { InputError, interpolativeDecomposition } from "../../../dist/index.js";
import { assertBelow, Random } from "../support.js";
import { table, toMatrix } from "./support.js";

const singularValues = (a) => (a.isEmpty() ? [0] : new SingularValueDecomposition(a, { autoTranspose: true }).diagonal);
const norm2 = (a) => singularValues(a)[0];
const all = (count) => Array.from({ length: count }, (_, i) => i);

function errorOf(a, { rank, rows, columns, left, right }) {
  if (rank === 0) return a;
  let approximation = a.selection(rows ? [...rows] : all(a.rows), columns ? [...columns] : all(a.columns));
  if (left) approximation = toMatrix(left).mmul(approximation);
  if (right) approximation = approximation.mmul(toMatrix(right));
  return Matrix.sub(a, approximation);
}

function decaying(m, n, decay, seed) {
  const random = new Random(seed);
  const inner = Math.min(m, n);
  const left = table(m, inner, (_, k) => random.signed() * decay ** k);
  return toMatrix(left).mmul(toMatrix(table(inner, n, () => random.signed())));
}

/** Pivoted QR leaves its columns in order, and so misses its small singular value by far. */
function kahan(n) {
  const [c, s] = [0.285, Math.sqrt(1 - 0.285 ** 2)];
  return toMatrix(table(n, n, (i, j) => (i > j ? 0 : (i === j ? 1 : -c) * s ** i * (1 - 1e-7) ** j)));
}

/** Bounds (3.17) and (3.18) of Cheng, Gimbutas, Martinsson and Rokhlin (2005). */
async function assertWithinBounds(a, k) {
  const [m, n, l] = [a.rows, a.columns, Math.min(a.rows, a.columns)];
  const id = await interpolativeDecomposition(a, { side: "both", maxRank: k });
  const [left, right] = [toMatrix(id.left), toMatrix(id.right)];
  const others = (count, skeleton) => all(count).filter((i) => !skeleton.includes(i));
  assert.deepEqual(left.subMatrixRow([...id.rows]).to2DArray(), Matrix.eye(id.rank).to2DArray());
  assert.deepEqual(right.subMatrixColumn([...id.columns]).to2DArray(), Matrix.eye(id.rank).to2DArray());
  assertBelow(norm2(left.subMatrixRow(others(m, id.rows))), Math.sqrt(m * k * (m - k)), "|S|");
  assertBelow(norm2(right.subMatrixColumn(others(n, id.columns))), Math.sqrt(n * k * (n - k)), "|T|");
  assertBelow(Math.max(left.abs().max(), right.abs().max()), 2, "a coefficient");
  const sigma = singularValues(a);
  assertBelow(norm2(errorOf(a, id)), Math.sqrt(1 + l * k * (l - k)) * sigma[k] + 1e-13 * sigma[0], "the error");
}

test("a two-sided decomposition keeps the paper's bounds, for any shape, rank and decay", async () => {
  const side = fc.integer({ min: 2, max: 30 });
  const property = fc.asyncProperty(
    side,
    side,
    fc.nat(),
    fc.constantFrom(1, 0.7, 0.05),
    fc.nat(),
    (m, n, k, decay, seed) => assertWithinBounds(decaying(m, n, decay, seed), 1 + (k % (Math.min(m, n) - 1))),
  );
  await fc.assert(property, { seed: 1, numRuns: 80 });
});

test("the bounds hold where pivoted QR alone breaks them", async () => {
  await assertWithinBounds(kahan(60), 59);
  // Here its coefficients are all zero, and only the error shows the wrong choice.
  const hidden = Matrix.zeros(61, 61).setSubMatrix(kahan(60), 0, 0).set(60, 60, 0.05);
  await assertWithinBounds(hidden, 60);
});

test("by tolerance, no column or row is further off than that, at about the least rank and at any scale", async () => {
  for (const [m, n, scale] of [
    [40, 25, 1],
    [25, 40, 1e-200],
    [120, 25, 1e200],
  ]) {
    const a = decaying(m, n, 0.3, m);
    const lengths = (x, side) => (side === "rows" ? x : x.transpose()).to2DArray().map((line) => Math.hypot(...line));
    for (const side of ["columns", "rows"]) {
      const id = await interpolativeDecomposition(Matrix.mul(a, scale), { side, tol: 1e-6 });
      assertBelow(Math.max(...lengths(errorOf(a, id), side)), 1e-6 * Math.max(...lengths(a, side)), "the error");
      assertBelow(id.rank, singularValues(a).filter((sigma) => sigma > 1e-7 * norm2(a)).length, "the rank");
    }
  }
});

test("a matrix of lower rank than is asked for gives its own", async () => {
  const repeated = table(6, 9, (i, j) => (i === j % 2 ? 2 ** j : 0));
  assert.equal((await interpolativeDecomposition(repeated, { side: "both", maxRank: 5 })).rank, 2);
  assert.equal((await interpolativeDecomposition(Matrix.zeros(3, 4), { side: "both" })).rank, 0);
});

test("bad arguments are refused by name", async () => {
  const a = table(2, 2, () => 1);
  for (const [matrix, options, message] of [
    [a, { maxRank: -1 }, /maxRank must be/],
    [a, { side: "left" }, /side must be/],
    [a, { tolerance: 0.1 }, /no option tolerance/],
    [{ ...a, values: [1, 2, NaN, 4] }, {}, /a.values\[2\] is NaN/],
    [{ ...a, imaginary: a.values }, {}, /complex/],
  ]) {
    await assert.rejects(interpolativeDecomposition(matrix, options), { constructor: InputError, message });
  }
});

import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { Matrix } from "ml-matrix";
import { importMatrix } from "../../dist/matrix/input.js";
import { randomNormal, seededRandom } from "../../dist/matrix/random.js";
import { frobeniusNorm, fromTriplets, isSymmetric, multiply, transpose } from "../../dist/matrix/sparse.js";
import { refusal, rows, rowsOf } from "./support.js";

const triplets = fc.tuple(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 1, max: 70 })).chain(([m, n]) =>
  fc
    .array(fc.tuple(fc.nat(m - 1), fc.nat(n - 1), fc.integer({ min: -9, max: 9 })), { size: "max", maxLength: 250 })
    .map((list) => {
      const [rowIndex, columnIndex, values] = [0, 1, 2].map((field) => list.map((entry) => entry[field]));
      return { rows: m, columns: n, rowIndex, columnIndex, values };
    }),
);

function denseSum({ rows, columns, rowIndex, columnIndex }, values) {
  const sum = Matrix.zeros(rows, columns);
  values.forEach((value, k) => sum.set(rowIndex[k], columnIndex[k], sum.get(rowIndex[k], columnIndex[k]) + value));
  return sum;
}

test("assembly, the transpose, the product and the norm agree with dense arithmetic", () => {
  const property = fc.property(triplets, (t) => {
    const reversed = t.values.toReversed();
    const dense = denseSum(t, t.values);
    const a = fromTriplets(t.rows, t.columns, t.rowIndex, t.columnIndex, t.values);
    const complex = fromTriplets(t.rows, t.columns, t.rowIndex, t.columnIndex, t.values, reversed);
    assert.deepEqual(rowsOf(a), dense.to2DArray());
    assert.deepEqual(rowsOf(transpose(complex)), dense.transpose().to2DArray());
    assert.deepEqual(rowsOf(transpose(complex), "imaginary"), denseSum(t, reversed).transpose().to2DArray());
    const x = Float64Array.from({ length: t.columns }, (_, k) => k - 2);
    const y = new Float64Array(t.rows).fill(NaN);
    multiply(a, x, y);
    assert.deepEqual([...y], dense.mmul(Matrix.columnVector([...x])).to1DArray());
    assert.ok(Math.abs(frobeniusNorm(a) - dense.norm()) <= 1e-13 * dense.norm());
  });
  fc.assert(property, { seed: 1 });
});

test("symmetry is judged rightly for every 3 x 3 matrix of 0, 1 and 2", () => {
  for (let code = 0; code < 3 ** 9; code++) {
    const dense = Matrix.from1DArray(3, 3, [...code.toString(3).padStart(9, "0")].map(Number));
    assert.equal(isSymmetric(importMatrix(dense).matrix), dense.isSymmetric());
  }
});

test("the norm neither overflows nor underflows", () => {
  for (const scale of [2 ** 1000, 2 ** -1060]) {
    assert.equal(frobeniusNorm(fromTriplets(1, 1, [0], [0], [3 * scale], [4 * scale])), 5 * scale);
  }
});

test("new values follow the caller's order of entries", () => {
  const property = fc.property(triplets, (t) => {
    const other = t.values.map((_, k) => k + 1);
    const { matrix, withValues } = importMatrix(t);
    assert.deepEqual(rowsOf(withValues(other)), denseSum(t, other).to2DArray());
    assert.deepEqual(rowsOf(withValues(other, t.values), "imaginary"), rowsOf(matrix));
  });
  fc.assert(property, { seed: 2 });
});

test("CSR and CSC are copied, and their stored zeros stay", () => {
  const shape = { rows: 2, columns: 3 };
  const csr = { ...shape, rowStart: [0, 2, 3], columnIndex: [2, 0, 1], values: [2, 1, 0] };
  const csc = {
    ...shape,
    columnStart: Int32Array.of(0, 1, 2, 3),
    rowIndex: [0, 1, 0],
    values: Float32Array.of(1, 0, 2),
  };
  for (const [input, next] of [
    [csr, [6, 4, 5]],
    [csc, [4, 5, 6]],
  ]) {
    const before = structuredClone(input);
    const { matrix, withValues } = importMatrix(input);
    assert.deepEqual(input, before);
    for (const array of Object.values(input)) array.fill?.(9);
    assert.deepEqual(rowsOf(matrix), rows("1 0 2; 0 0 0"));
    assert.deepEqual(rowsOf(withValues(next)), rows("4 0 6; 0 5 0"));
  }
});

test("an ml-matrix object takes new values row by row, within its pattern", () => {
  const { withValues } = importMatrix(new Matrix(rows("1 2; 0 3")));
  assert.deepEqual(rowsOf(withValues([4, 5, 0, 6])), rows("4 5; 0 6"));
  assert.throws(() => withValues([4, 5, 7, 6]), refusal(/entry \(1, 0\) is outside the pattern/));
  assert.throws(() => withValues([4]), refusal(/1 entries, not 4/));
});

test("a bad matrix from a program is refused, and the entry is named", () => {
  const good = { rows: 2, columns: 2, rowIndex: [0, 1], columnIndex: [0, 1], values: [1, 2] };
  const cases = [
    [null, /CSR/],
    [[[1]], /ml-matrix/],
    [{ rows: 2, columns: 2, values: [] }, /CSR/],
    [{ ...good, rows: 1.5 }, /rows must be/],
    [{ ...good, rows: 2 ** 31 }, /limit/],
    [{ ...good, rowIndex: [1, 2] }, /rowIndex\[1\] is 2.*count from 0/],
    [{ ...good, columnIndex: [0] }, /columnIndex has 1 entries/],
    [{ ...good, values: [1, NaN] }, /values\[1\] is NaN/],
    [{ ...good, values: [1, "2"] }, /values\[1\] is "2"/],
    [{ ...good, imaginary: [1, Infinity] }, /imaginary\[1\]/],
    [{ ...good, rowStart: [0, 3, 2] }, /rowStart\[1\] is 3/],
    [{ ...good, rowStart: [1, 2, 3] }, /rowStart\[0\] is 1/],
    [{ ...good, rowIndex: [1, 1], columnIndex: [0, 0], values: [1e308, 1e308] }, /entry \(1, 0\)/],
    [new Matrix([[1, NaN]]), /entry \(0, 1\) is NaN/],
  ];
  for (const [input, message] of cases) assert.throws(() => importMatrix(input), refusal(message));
});

test("random numbers repeat with their seed, and have the moments of their distribution", () => {
  const count = 200_001;
  const moment = (numbers, power) => numbers.reduce((sum, x) => sum + x ** power, 0) / count;
  const uniform = Float64Array.from({ length: count }, seededRandom(5));
  assert.ok(uniform.every((x) => x >= 0 && x < 1));
  for (const power of [1, 2, 3]) assert.ok(Math.abs(moment(uniform, power) - 1 / (power + 1)) < 0.004);
  const normal = randomNormal(count, 5);
  [0, 1, 0, 3].forEach((expected, k) => assert.ok(Math.abs(moment(normal, k + 1) - expected) < 0.02 * (k + 1)));
  assert.deepEqual(randomNormal(9, 5), normal.subarray(0, 9));
  assert.notDeepEqual(randomNormal(9, 6), normal.subarray(0, 9));
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { CholeskyDecomposition, LuDecomposition, Matrix } from "ml-matrix";
import {
  assertClose,
  build,
  identity,
  largest,
  lower,
  mapped,
  randomInteger,
  randomMatrix,
  runOnEverySet,
  slice,
  unset,
  UNUSED,
  upper,
  withDiagonal,
} from "./harness.js";

function positiveDefinite(size) {
  const root = randomMatrix(size, size);
  return root.mmul(root.transpose()).add(identity(size).mul(size));
}

function runPotrf(a, count, tiny) {
  return runOnEverySet({
    label: `potrf ${count} of ${a.rows}`,
    writes: { a: lower(a, UNUSED) },
    call: (kernels, at) => kernels.potrf(at.a, count, tiny),
  });
}

const trailing = (a, count) => mapped(a, (value, i, j) => (i >= count && j >= count ? value : 0));

test("potrf leaves ml-matrix's factor and the Schur complement", () => {
  const fronts = Array.from({ length: 31 }, (_, count) => [count + randomInteger(50), count]);
  for (const [size, count] of [[0, 0], [1, 1], [8, 8], [9, 9], [67, 67], [170, 140], [270, 270], ...fronts]) {
    const a = positiveDefinite(size);
    const factor = slice(new CholeskyDecomposition(a).lowerTriangularMatrix, 0, 0, size, count);
    const schur = Matrix.sub(a, factor.mmul(factor.transpose()));
    const expected = lower(mapped(schur, (value, i, j) => (j < count ? factor.get(i, j) : value)));
    for (const outcome of runPotrf(a, count, 0)) {
      assert.equal(outcome.result, true, outcome.label);
      assertClose(outcome.a, expected, outcome.label);
    }
  }
});

test("potrf reports a pivot that is not above tiny, but only among the first count", () => {
  for (const place of [0, 5, 8, 22]) {
    for (const [pivot, tiny, accepted] of [
      [-1, 0, false],
      [0, 0, false],
      [0.25, 0.25, false],
      [0.25, 0.2, true],
    ]) {
      const a = mapped(identity(30), (value, i, j) => (i === place && j === place ? pivot : value));
      for (const { result, label } of runPotrf(a, 23, tiny)) assert.equal(result, accepted, label);
      for (const { result, label } of runPotrf(a, place, tiny)) assert.equal(result, true, label);
    }
  }
});

test("potrf reports a rank-deficient matrix, and one that holds a NaN", () => {
  const root = randomMatrix(40, 17);
  for (const { result, label } of runPotrf(root.mmul(root.transpose()), 40, 1e-9)) assert.equal(result, false, label);
  const outcomes = runOnEverySet({
    label: "potrf of a NaN",
    writes: { a: positiveDefinite(12) },
    call: (kernels, { a }, words) => {
      words[a.at + 10] = NaN;
      return kernels.potrf(a, 12, 0);
    },
  });
  for (const { result, label } of outcomes) assert.equal(result, false, label);
});

function runGetrf(a, count, candidates, tiny) {
  return runOnEverySet({
    label: `getrf ${count} of ${a.rows}x${a.columns} among ${candidates}`,
    writes: { pivots: unset(count), a },
    call: (kernels, at) => kernels.getrf(at.a, count, candidates, at.pivots.at, tiny),
  });
}

function swapped(a, pivots) {
  const result = a.clone();
  pivots.to1DArray().forEach((other, row) => result.swapRows(row, other));
  return result;
}

function multipliedOut(factored, count) {
  const l = withDiagonal(lower(slice(factored, 0, 0, factored.rows, count)), 1);
  return l.mmul(upper(slice(factored, 0, 0, count, factored.columns))).add(trailing(factored, count));
}

test("getrf picks the pivots of ml-matrix", () => {
  for (const [rows, columns] of [
    [1, 1],
    [7, 7],
    [50, 50],
    [301, 37],
  ]) {
    const a = randomMatrix(rows, columns);
    const { pivotPermutationVector: order, upperTriangularMatrix: u } = new LuDecomposition(a);
    for (const outcome of runGetrf(a, columns, rows, 0)) {
      assert.deepEqual(
        swapped(
          build(rows, 1, (i) => i),
          outcome.pivots,
        ).to1DArray(),
        order,
        outcome.label,
      );
      assertClose(upper(outcome.a), u, outcome.label);
    }
  }
});

test("a partial getrf multiplies out to the swapped matrix, with pivots from the candidates", () => {
  const fronts = Array.from({ length: 31 }, (_, count) => [
    count + 9 + randomInteger(40),
    count + randomInteger(40),
    count,
    count + (count % 2) * 9,
  ]);
  const others = [
    [0, 0, 0, 0],
    [0, 4, 0, 0],
    [4, 0, 0, 4],
    [9, 60, 9, 9],
    [190, 170, 140, 150],
    [400, 140, 140, 400],
  ];
  for (const [rows, columns, count, candidates] of [...fronts, ...others]) {
    const a = randomMatrix(rows, columns);
    for (const { a: factored, pivots, result, label } of runGetrf(a, count, candidates, 0)) {
      assert.equal(result, 0, label);
      assert.ok(
        pivots.to1DArray().every((other, row) => other >= row && other < candidates),
        label,
      );
      assert.ok(largest(withDiagonal(lower(slice(factored, 0, 0, candidates, count)), 1)) <= 1, label);
      assertClose(multipliedOut(factored, count), swapped(a, pivots), label, 1e-10);
    }
  }
});

test("getrf replaces the tiny pivots of a rank-deficient matrix, keeping their signs", () => {
  const a = randomMatrix(31, 12).mmul(randomMatrix(12, 31));
  for (const { a: factored, pivots, result, label } of runGetrf(a, 31, 31, 1e-8)) {
    assert.equal(result, 19, label);
    assertClose(multipliedOut(factored, 31), swapped(a, pivots), label, 1e-8);
  }
  for (const { a: factored, result, label } of runGetrf(Matrix.diag([-1e-9, 0, 1e-9, -1e-3]), 4, 4, 1e-3)) {
    assert.equal(result, 3, label);
    assert.deepEqual(factored.diag(), [-1e-3, 1e-3, 1e-3, -1e-3], label);
  }
});

test("laswp makes its swaps in order", () => {
  for (const [rows, columns, count] of [
    [0, 0, 0],
    [5, 0, 5],
    [5, 3, 0],
    [1, 1, 1],
    [23, 19, 23],
    [70, 9, 31],
  ]) {
    const [a, pivots] = [randomMatrix(rows, columns), build(count, 1, () => randomInteger(rows))];
    const outcomes = runOnEverySet({
      label: `laswp ${rows}x${columns}`,
      reads: { pivots },
      writes: { a },
      call: (kernels, at) => kernels.laswp(at.a, at.pivots.at, count),
    });
    for (const outcome of outcomes) assertClose(outcome.a, swapped(a, pivots), outcome.label, 0);
  }
});

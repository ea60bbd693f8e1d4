import assert from "node:assert/strict";
import { test } from "node:test";
import { Matrix, QrDecomposition, SingularValueDecomposition } from "ml-matrix";
import {
  assertClose,
  build,
  identity,
  largest,
  mapped,
  oriented,
  randomMatrix,
  runOnEverySet,
  slice,
  unset,
  UNUSED,
  upper,
} from "./harness.js";

/** Q c, from the definition of the reflectors. */
function timesQ(reflectors, tau, count, c) {
  const result = c.clone();
  for (let j = count - 1; j >= 0; j--) {
    const v = build(c.rows, 1, (i) => (i > j ? reflectors.get(i, j) : Number(i === j)));
    const weights = v.transpose().mmul(result).mul(tau.get(j, 0)).getRow(0);
    for (let i = j; i < c.rows; i++)
      weights.forEach((weight, l) => result.set(i, l, result.get(i, l) - v.get(i, 0) * weight));
  }
  return result;
}

function checkFactors({ a, tau, label }, count, original) {
  const r = mapped(a, (value, i, j) => (i <= j || j >= count ? value : 0));
  assertClose(timesQ(a, tau, count, r), original, label);
  const probe = randomMatrix(a.rows, 1);
  assert.ok(Math.abs(timesQ(a, tau, count, probe).norm() - probe.norm()) < 1e-12, `${label}: Q is not orthogonal`);
}

function runGeqrf(a) {
  return runOnEverySet({
    label: `geqrf ${a.rows}x${a.columns}`,
    writes: { tau: unset(Math.min(a.rows, a.columns)), a },
    call: (kernels, at) => kernels.geqrf(at.a, at.tau.at),
  });
}

function runGeqp3(a, threshold) {
  return runOnEverySet({
    label: `geqp3 ${a.rows}x${a.columns} down to ${threshold}`,
    writes: { tau: unset(Math.min(a.rows, a.columns)), order: unset(a.columns), a },
    call: (kernels, at) => kernels.geqp3(at.a, at.tau.at, at.order.at, threshold),
  });
}

const ofRank = (rows, columns, rank) => randomMatrix(rows, rank).mmul(randomMatrix(rank, columns));
const SHAPES = [
  [0, 0],
  [0, 4],
  [4, 0],
  [1, 1],
  [1, 13],
  [13, 1],
  [8, 8],
  [9, 17],
  [33, 33],
  [131, 61],
  [53, 410],
];

test("geqrf gives an orthogonal Q and an R that multiply out, at any rank", () => {
  const zeroColumns = mapped(randomMatrix(40, 30), (value, _, j) => (j % 8 < 2 ? 0 : value));
  const special = [ofRank(45, 28, 5), new Matrix(20, 15), upper(randomMatrix(20, 20)), zeroColumns];
  for (const a of [...SHAPES.map(([rows, columns]) => randomMatrix(rows, columns)), ...special]) {
    for (const outcome of runGeqrf(a)) checkFactors(outcome, Math.min(a.rows, a.columns), a);
  }
});

test("geqrf's R is that of ml-matrix, up to signs", () => {
  const a = randomMatrix(90, 57);
  const expected = new QrDecomposition(a).upperTriangularMatrix.abs();
  for (const outcome of runGeqrf(a)) assertClose(upper(slice(outcome.a, 0, 0, 57, 57)).abs(), expected, outcome.label);
});

/** Every pivot was the longest remaining column and above the threshold, and what is left is not. */
function checkPivoted(outcome, original, threshold, unit = 1) {
  const { a, order, result: rank, label } = outcome;
  assert.deepEqual(
    order.to1DArray().sort((p, q) => p - q),
    Array.from({ length: a.columns }, (_, j) => j),
    label,
  );
  checkFactors(
    outcome,
    rank,
    mapped(original, (_, i, j) => original.get(i, order.get(j, 0))),
  );
  for (let j = 0; j < a.columns; j++) {
    let squares = 0;
    for (let i = j < rank ? j : a.rows - 1; i >= 0; i--) {
      squares += (a.get(i, j) / unit) ** 2;
      const bound = i < rank ? Math.abs(a.get(i, i)) : i === rank ? threshold : Infinity;
      if (!(Math.sqrt(squares) <= (bound / unit) * (1 + 1e-6))) assert.fail(`${label}: step ${i} missed column ${j}`);
    }
    if (j < rank) assert.ok(Math.abs(a.get(j, j)) > threshold * (1 - 1e-6), `${label}: went on past the threshold`);
  }
}

test("geqp3 factors in full with a threshold of 0", () => {
  for (const [rows, columns] of SHAPES) {
    const a = randomMatrix(rows, columns);
    for (const outcome of runGeqp3(a, 0)) {
      assert.equal(outcome.result, Math.min(rows, columns), outcome.label);
      checkPivoted(outcome, a, 0);
    }
  }
});

test("geqp3 stops at the rank that ml-matrix's SVD shows", () => {
  for (const [rows, columns, rank] of [
    [9, 9, 0],
    [9, 9, 1],
    [40, 40, 16],
    [70, 70, 35],
    [25, 160, 17],
    [90, 30, 7],
  ]) {
    const a = ofRank(rows, columns, rank);
    const { diagonal } = new SingularValueDecomposition(a, { autoTranspose: true });
    for (const outcome of runGeqp3(a, 1e-10)) {
      assert.equal(outcome.result, diagonal.filter((value) => value > 1e-10).length, outcome.label);
      checkPivoted(outcome, a, 1e-10);
    }
  }
});

test("geqp3 keeps its pivots in order while the norms of a Gram matrix fall by twelve digits", () => {
  for (const [size, decay] of [
    [24, 0.2],
    [60, 0.6],
    [120, 0.8],
  ]) {
    const root = mapped(randomMatrix(size, size), (value, _, j) => value * decay ** j);
    const gram = root.mmul(root.transpose());
    const threshold = 1e-12 * largest(gram);
    for (const outcome of runGeqp3(gram, threshold)) checkPivoted(outcome, gram, threshold);
  }
});

test("geqp3 does not take a NaN for a low rank", () => {
  const outcomes = runOnEverySet({
    label: "geqp3 of a NaN",
    writes: { tau: unset(9), order: unset(9), a: new Matrix(9, 9) },
    call: (kernels, { a, tau, order }, words) => {
      words[a.at + 3 + 4 * a.stride] = NaN;
      return kernels.geqp3(a, tau.at, order.at, 1);
    },
  });
  for (const { result, label } of outcomes) assert.ok(result > 0, label);
});

test("norms neither overflow nor underflow", () => {
  for (const unit of [1e-290, 1e-160, 1e-150, 1e150, 1e160, 1e300]) {
    const a = ofRank(37, 21, 11).mul(unit);
    for (const outcome of runGeqrf(a)) checkFactors(outcome, 21, a);
    for (const outcome of runGeqp3(a, 1e-10 * unit)) {
      assert.equal(outcome.result, 11, outcome.label);
      checkPivoted(outcome, a, 1e-10 * unit, unit);
    }
  }
});

/** The second is the identity, as geqrf leaves it for a column that is already reduced. */
function randomReflectors(length, count) {
  const reflectors = mapped(randomMatrix(length, count), (value, i, j) => (i > j ? value : UNUSED));
  const squares = (j) =>
    reflectors
      .getColumn(j)
      .slice(j + 1)
      .reduce((sum, value) => sum + value * value, 1);
  return { reflectors, tau: build(count, 1, (j) => (j === 1 ? 0 : 2 / squares(j))) };
}

function checkOrmqr(form, count, c) {
  const length = form[0] === "L" ? c.rows : c.columns;
  const reads = randomReflectors(length, count);
  const q = oriented(timesQ(reads.reflectors, reads.tau, count, identity(length)), form[1]);
  const expected = form[0] === "L" ? q.mmul(c) : c.mmul(q);
  const outcomes = runOnEverySet({
    label: `ormqr ${form}, ${count} reflectors on ${c.rows}x${c.columns}`,
    reads,
    writes: { c },
    call: (kernels, at) => kernels.ormqr(form, at.reflectors, at.tau.at, at.c),
  });
  for (const outcome of outcomes) assertClose(outcome.c, expected, outcome.label);
}

for (const form of ["LN", "LT", "RN", "RT"]) {
  test(`ormqr ${form} multiplies by the product of the reflectors`, () => {
    const shapes = [
      [0, 0, 0],
      [5, 0, 3],
      [5, 3, 0],
      [1, 1, 1],
      [9, 2, 11],
      [21, 21, 1],
      [35, 19, 13],
      [53, 51, 970],
    ];
    for (const [length, count, extent] of shapes) {
      checkOrmqr(form, count, form[0] === "L" ? randomMatrix(length, extent) : randomMatrix(extent, length));
    }
    checkOrmqr(form, 55, identity(101));
  });
}

import assert from "node:assert/strict";
import { test } from "node:test";
import { Matrix, pseudoInverse, solve as denseSolve } from "ml-matrix";
import { factorize, InputError, readMatrix, solve } from "../../../dist/index.js";
import { assertBelow, assertClose, dense, forEachEntry, minus, norm, Random, residual } from "../support.js";
import { times, transposed, Triplets, tripletsOf, withoutCoords } from "../support.js";

const VARIANTS = [{}, { tol: 1e-3, skip: 0 }, { tol: 1e-8, skip: 0 }];

/** Of full rank. */
function randomTall(random, rows, columns) {
  const a = new Triplets(rows, columns);
  for (let i = 0; i < rows; i++) {
    const home = i % columns;
    a.add(i, home, 3 * random.signed());
    for (let k = random.below(3); k > 0; k--) a.add(i, (home + 1 + random.below(15)) % columns, random.signed());
  }
  return a;
}

/** With some columns repeated, one combined from two, one empty, and a few empty rows. */
function deficient(random, rows, columns) {
  const a = tripletsOf(randomTall(random, rows, columns), rows + 3, columns + 6);
  const [first, second, ...repeated] = random.permutation(columns);
  forEachEntry(tripletsOf(a), (i, j, value) => {
    if (j === first || j === second) a.add(i, columns + 4, value);
    if (repeated.slice(0, 4).includes(j)) a.add(i, columns + repeated.indexOf(j), -2 * value);
  });
  return a;
}

/** The least-squares solution of least norm, by the SVD. */
function bySvd(a, b) {
  const inverse =
    a.rows >= a.columns ? pseudoInverse(dense(a), 1e-9) : pseudoInverse(dense(a).transpose(), 1e-9).transpose();
  return inverse.mmul(Matrix.columnVector([...b])).to1DArray();
}

const SHAPES = [
  [2, 1],
  [9, 8],
  [400, 12],
  [75, 50],
  [130, 125],
  [420, 140],
];

test("tall systems agree with the SVD, and the report has both residual norms", async () => {
  for (const [rows, columns] of SHAPES) {
    const random = new Random(rows);
    const [a, b] = [randomTall(random, rows, columns), random.vector(rows)];
    const expected = bySvd(a, b);
    for (const options of VARIANTS) {
      const { x, report } = await solve(a, b, { ...options, rtol: 1e-12 });
      assertClose(x, expected, 1e-9);
      const r = minus(b, times(a, x));
      assert.equal(report.method, "spaqr");
      assertClose([report.residualNorm], [norm(r)], 1e-12);
      assertBelow(Math.abs(report.normalResidualNorm - norm(times(transposed(a), r))), 1e-13 * norm(b));
    }
  }
});

test("wide systems get the solution of least norm, whatever the guess, also where rows repeat", async () => {
  for (const [rows, columns] of SHAPES.slice(1)) {
    for (const build of [randomTall, deficient]) {
      const random = new Random(rows);
      const a = transposed(build(random, rows + 4, columns));
      const guess = random.vector(a.columns);
      const b = times(a, guess);
      const expected = bySvd(a, b);
      for (const options of VARIANTS)
        assertClose((await solve(a, b, { ...options, guess, rtol: 1e-12 })).x, expected, 1e-9);
    }
  }
});

test("a wide system that contradicts itself is called singular", async () => {
  await assert.rejects(
    solve(new Triplets(2, 3).add(0, 0, 1).add(0, 2, 1).add(1, 0, 2).add(1, 2, 2), [1, 1]),
    /singular/,
  );
});

test("rank-deficient tall systems get the best fit, with a solution of modest size", async () => {
  for (const [rows, columns] of SHAPES.slice(1)) {
    const random = new Random(columns);
    const a = deficient(random, rows + 4, columns);
    const b = random.vector(a.rows);
    const least = bySvd(a, b);
    for (const options of VARIANTS) {
      const { x } = await solve(a, b, options);
      assertClose(times(a, x), times(a, least), 1e-8, "the fit");
      assertBelow(norm(x), 100 * norm(least), "|x|");
    }
  }
});

test("a gradient, whose null space no front sees whole, is fitted", async () => {
  const n = 100;
  const a = new Triplets(2 * n * (n - 1), n * n);
  for (let i = 0, row = 0; i < n * n; i++) {
    if (i % n < n - 1) a.add(row, i, -1).add(row++, i + 1, 1);
    if (i + n < n * n) a.add(row, i, -1).add(row++, i + n, 1);
  }
  const b = new Random(1).vector(a.rows);
  for (const options of [{}, { tol: 0 }, { skip: 0 }])
    assertBelow(residual(a, (await solve(a, b, options)).x, b), 1e-10);
});

test("the scale of the whole matrix, or of single columns, does not matter", async () => {
  const random = new Random(6);
  const [a, b] = [randomTall(random, 200, 90), random.vector(200)];
  const expected = bySvd(a, b);
  const mixed = random.vector(90).map((u) => 10 ** (12 * u));
  for (const scales of [mixed, ...[1e12, 1e-12, 1e200, 1e-200].map((scale) => mixed.map(() => scale))]) {
    const { x } = await solve(
      a.map((i, j, value) => [i, j, value * scales[j]]),
      b,
    );
    assertClose(
      x.map((value, j) => value * scales[j]),
      expected,
      1e-9,
    );
  }
});

test("dense rows do not fill the factor, even where only they have a column", async () => {
  const sparse = withoutCoords(await readMatrix("gallery:invpoisson2d,n=40"));
  const random = new Random(2);
  const a = tripletsOf(sparse, sparse.rows + 5, sparse.columns + 1);
  for (let i = sparse.rows; i < a.rows; i++) for (let j = 0; j < a.columns; j++) a.add(i, j, random.signed());
  const plain = await solve(sparse, random.vector(sparse.rows));
  for (const matrix of [a, transposed(a)]) {
    const b = random.vector(matrix.rows);
    const { x, report } = await solve(matrix, b);
    assertBelow(residual(matrix, x, b), 1e-10);
    assertBelow(report.factorEntries, 1.5 * plain.report.factorEntries);
  }
});

test("a few hubs, none dense alone, do not fill the factor under damping", async () => {
  const [n, hubs, damp] = [6400, 9, 1e-3];
  const a = new Triplets(n);
  for (let i = 0; i < n; i++) a.add(i, i, 1);
  for (let i = 1; i < n; i++) a.connect(i, i < hubs ? i - 1 : i % hubs);
  const b = new Random(1).vector(n);
  const { x, report } = await solve(a, b, { damp });
  const gradient = times(a, minus(b, times(a, x))).map((value, i) => value - damp ** 2 * x[i]);
  assertBelow(norm(gradient), 1e-9 * norm(times(a, b)));
  // Each hub's row alone would fill (n / hubs)^2 / 2, which is 355 n in all.
  assertBelow(report.factorEntries, 50 * n);
});

test("damping solves the regularized normal equations, for any shape", async () => {
  const random = new Random(3);
  const [tall, square] = [deficient(random, 120, 60), randomTall(random, 70, 70)];
  for (const a of [tall, square, transposed(tall)]) {
    const [b, m, damp] = [random.vector(a.rows), dense(a), 0.3];
    const normal = m
      .transpose()
      .mmul(m)
      .add(Matrix.eye(a.columns).mul(damp ** 2));
    const expected = denseSolve(normal, m.transpose().mmul(Matrix.columnVector([...b]))).to1DArray();
    const { x, report } = await solve(a, b, { damp });
    assertClose(x, expected, 1e-8);
    assertClose([report.residualNorm], [norm(minus(b, times(a, x)))], 1e-12);
    assertBelow(report.normalResidualNorm, 1e-8);
  }
});

test("a complex fit leaves a residual that is orthogonal to the conjugated columns", async () => {
  const random = new Random(4);
  const re = randomTall(random, 150, 60);
  const im = { ...re, values: [...random.vector(re.values.length)] };
  const b = { rows: 150, columns: 1, values: random.vector(150), imaginary: random.vector(150) };
  const { x } = await solve({ ...re, imaginary: im.values }, b);
  const rRe = minus(b.values, minus(times(re, x.values), times(im, x.imaginary)));
  const rIm = minus(minus(b.imaginary, times(re, x.imaginary)), times(im, x.values));
  const [tRe, tIm] = [transposed(re), transposed(im)];
  assertBelow(norm(times(tRe, rRe).map((value, j, _, other = times(tIm, rIm)) => value + other[j])), 1e-8);
  assertBelow(norm(minus(times(tRe, rIm), times(tIm, rRe))), 1e-8);
  assert.ok(norm(rRe) > 1);
});

for (const [name, tol] of [
  ["invpoisson2d,n=128", 1e-2],
  ["invpoisson2d,n=128,aspect=1.5", 1e-2],
  ["invpoisson2d,n=128,aspect=1.05", 1e-4],
  ["invpoisson3d,n=14", 1e-2],
]) {
  test(`CGLS takes under 30 iterations, and blocks do not grow taller: ${name}`, async () => {
    const a = await readMatrix(`gallery:${name}`);
    const b = new Random(1).vector(a.rows);
    const { x, report } = await solve(a, b, { tol, skip: 3 });
    assertBelow(residual(a, x, b), 1e-10);
    assertBelow(report.iterations, 29, "the number of iterations");
    assert.ok(report.levels.some((level) => level.sparsified > 0));
    for (const level of report.levels.slice(0, -1)) assertBelow(level.aspectRatio, 3, "the aspect ratio");
  });
}

test("a least-squares factor is applied, and refactored on its pattern", async () => {
  const random = new Random(5);
  const [a, b] = [randomTall(random, 200, 80), random.vector(200)];
  const factor = await factorize(a, { tol: 0 });
  assertClose(await factor.applyInverse(b), bySvd(a, b), 1e-10);
  const changed = { ...a, values: a.values.map((value) => value * (1 + random.uniform())) };
  await factor.refactor(changed.values);
  assertClose((await factor.solve(b)).x, bySvd(changed, b), 1e-9);
  await factor.close();
});

test("spand refuses what only spaqr can do", async () => {
  await assert.rejects(solve(new Triplets(2, 1).add(0, 0, 1), [1, 1], { method: "spand" }), InputError);
  await assert.rejects(solve(new Triplets(1).add(0, 0, 1), [1], { method: "spand", damp: 1 }), /spaqr/);
});

/** Systems where a small residual alone would pass a wrong answer, or a right one might be turned away. */
import assert from "node:assert/strict";
import { test } from "node:test";
import { Matrix, solve as denseSolve } from "ml-matrix";
import { factorize, readMatrix, solve } from "../../../dist/index.js";
import { assertBelow, assertClose, dense, forEachEntry, Random, residual, times } from "../support.js";
import { Triplets, tripletsOf, withoutCoords } from "../support.js";

const leastSquares = (a, b) => denseSolve(dense(a), Matrix.columnVector([...b])).to1DArray();

test("a polynomial fit loses the condition number, not its square", async () => {
  const a = new Triplets(100, 12);
  for (let i = 0; i < 100; i++) for (let j = 0; j < 12; j++) a.add(i, j, (i / 99) ** j);
  const ones = new Float64Array(12).fill(1);
  assertClose((await solve(a, times(a, ones))).x, ones, 1e-6);
});

test("a heavy row, or a guess that lacks a faint column, does not end a fit early", async () => {
  const plain = withoutCoords(await readMatrix("gallery:invpoisson2d,n=40"));
  const a = tripletsOf(plain).map((i, j, value) => [i, j, i === 700 ? 1e7 * value : value]);
  const x = new Random(1).vector(a.columns);
  assertClose((await solve(a, times(a, x), { tol: 1e-2, skip: 2 })).x, x, 1e-7);
  const faint = new Triplets(3, 2).add(0, 0, 1).add(1, 1, 1e-12).add(2, 0, 1);
  assertClose((await solve(faint, [1, 1, 1], { guess: [1, 0] })).x, [1, 1e12], 1e-10);
});

test("boundary conditions by penalty do not hide the other equations", async () => {
  for (const name of ["poisson2d", "advection2d"]) {
    const a = tripletsOf(await readMatrix(`gallery:${name},n=60`));
    for (let i = 0; i < 60; i++) a.add(i, i, 1e30);
    const expected = new Random(1).vector(a.rows);
    const { x, report } = await solve(a, times(a, expected), { tol: 0.05, skip: 2, ranks: 2 });
    assertClose(x, expected, 1e-7);
    assert.deepEqual(report.warnings, []);
  }
});

test("a contradiction between faint equations is warned of", async () => {
  const a = new Triplets(3).add(0, 0, 1).add(1, 1, 1e-20).add(2, 1, 1e-20);
  assert.match((await solve(a, [1, 1e-20, 2e-20])).report.warnings.join(), /smaller scale/);
});

test("dense rows are fitted where the other rows are all but singular", async () => {
  const [n, random] = [300, new Random(1)];
  const a = new Triplets(n + 2, n);
  for (let i = 0; i < n; i++) a.add(i, i, 1);
  for (let i = 1; i < n; i++) a.add(i - 1, i, -1.2);
  for (let i = n; i < a.rows; i++) for (let j = 0; j < n; j++) a.add(i, j, random.signed());
  const b = random.vector(a.rows);
  assertClose((await solve(a, b)).x, leastSquares(a, b), 1e-7);
});

test("a consistent system is solved where no pivot shows that it is singular", async () => {
  const [n, random] = [200, new Random(2)];
  const chain = new Triplets(n);
  for (let i = 0; i < n; i++) chain.add(i, i, 1);
  for (let i = 1; i < n; i++) chain.add(i - 1, i, -1.5);
  const a = new Triplets(2 * n);
  forEachEntry(chain, (i, j, value) => a.add(i, j, value).add(n + j, n + i, value));
  const b = times(a, random.vector(a.rows));
  assertBelow(residual(a, (await solve(a, b)).x, b), 1e-10);
});

test("a regular matrix whose residual rounding keeps high gets its x and a warning, from one factor", async () => {
  const a = new Triplets(2).add(0, 0, 1e12).add(0, 1, -1.3e12).add(1, 0, 1).add(1, 1, 1.7);
  const { report, x } = await solve(a, [0, 1]);
  assertClose(x, [1.3 / 3, 1 / 3], 1e-14);
  assert.deepEqual([report.status, report.steps.length], ["rounding-limited", 1]);
  assert.match(report.warnings.join(), /rounding allows no smaller residual.*would change x by/);
});

test("a determinant is right after a failed solve, and after values that call for other pivots", async () => {
  const factor = await factorize(new Triplets(2).add(0, 0, 1).addSymmetric(0, 1, 2).add(1, 1, 4));
  await assert.rejects(factor.solve([1, 0]), /singular/);
  await factor.refactor([1, 2, 2, 2]);
  const { log, sign } = await factor.logDeterminant();
  assertClose([sign * Math.exp(log)], [-2], 1e-12);
  await factor.close();

  const n = 101;
  const cyclic = (diagonal, shift) => {
    const a = new Triplets(n);
    for (let i = 0; i < n; i++) a.add(i, i, diagonal).add(i, (i + 1) % n, shift);
    return a;
  };
  const shifted = await factorize(cyclic(1, 0), { tol: 0 });
  await shifted.refactor(cyclic(0, 2).values);
  assertClose([(await shifted.logDeterminant()).log], [n * Math.LN2], 1e-12);
  await shifted.close();
});

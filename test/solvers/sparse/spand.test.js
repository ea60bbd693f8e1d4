import assert from "node:assert/strict";
import { test } from "node:test";
import { factorize, readMatrix, solve } from "../../../dist/index.js";
import { KINDS } from "../kinds.js";
import {
  assertBelow,
  assertClose,
  minus,
  norm,
  Random,
  residual,
  times,
  tripletsOf,
  withoutCoords,
} from "../support.js";

async function problem(name) {
  const a = await readMatrix(`gallery:${name}`);
  return { a: withoutCoords(a), b: new Random(1).vector(a.rows), coords: a.coords };
}

/** The eigenvalues of the 5-point Laplacian on an n x n grid. */
function eigenvalue(n, p, q) {
  return 4 - 2 * Math.cos((p * Math.PI) / (n + 1)) - 2 * Math.cos((q * Math.PI) / (n + 1));
}

test("a sine mode of the Laplacian comes back divided by its eigenvalue", async () => {
  const n = 150;
  const { a, coords } = await problem(`poisson2d,n=${n}`);
  const wave = (k, i) => Math.sin((k * Math.PI * (i + 1)) / (n + 1));
  const mode = Float64Array.from({ length: n * n }, (_, i) => wave(2, Math.floor(i / n)) * wave(5, i % n));
  const expected = mode.map((value) => value / eigenvalue(n, 2, 5));
  for (const options of [{}, { coords }]) assertClose((await solve(a, mode, options)).x, expected, 1e-9);
});

test("the log-determinant of the Laplacian is the sum over its eigenvalues, and nearly so when compressed", async () => {
  const n = 60;
  let expected = 0;
  for (let p = 1; p <= n; p++) for (let q = 1; q <= n; q++) expected += Math.log(eigenvalue(n, p, q));
  const { a } = await problem(`poisson2d,n=${n}`);
  for (const [options, tolerance] of [
    [{ tol: 0 }, 1e-12],
    [{ tol: 1e-3, skip: 0 }, 1e-6],
    [{ method: "spaqr", tol: 1e-6, skip: 0 }, 1e-6],
  ]) {
    const factor = await factorize(a, options);
    assertClose([(await factor.logDeterminant()).log], [expected], tolerance);
    await factor.close();
  }
});

test("at tolerance 0 one application solves, also where fronts have several panels", async () => {
  const random = new Random(8);
  const poisson = await problem("poisson3d,n=22");
  // A weak diagonal makes the panels swap rows.
  const skewed = tripletsOf(poisson.a).map((i, j, value) => [i, j, i === j ? 2 : value * random.signed()]);
  for (const [a, tolerance] of [
    [poisson.a, 1e-12],
    [skewed, 1e-6],
  ]) {
    const factor = await factorize(a, { tol: 0, coords: poisson.coords });
    assert.ok(factor.report.levels.at(-1).eliminated > 256);
    assertBelow(residual(a, await factor.applyInverse(poisson.b), poisson.b), tolerance);
    await factor.close();
  }
});

for (const name of ["poisson3d,n=16", "advection2d,n=70"]) {
  test(`the error of the factor follows the tolerance, and its size the other way: ${name}`, async () => {
    const { a, b: x, coords } = await problem(name);
    let lastSparsified = Infinity;
    for (const tol of [1e-1, 1e-3, 1e-5, 1e-8]) {
      const factor = await factorize(a, { tol, skip: 2, coords });
      assertClose(await factor.applyInverse(times(a, x)), x, 10 * tol, `one application at ${tol}`);
      const sparsified = factor.report.levels.reduce((sum, level) => sum + level.sparsified, 0);
      assert.ok(sparsified > 0 && sparsified < lastSparsified);
      lastSparsified = sparsified;
      await factor.close();
    }
  });
}

test("a compressed Cholesky factor stays symmetric and positive definite, however loose", async () => {
  const { a, b: u } = await problem("contrast2d,n=60");
  const v = new Random(2).vector(a.rows);
  const dot = (x, y) => x.reduce((sum, value, i) => sum + value * y[i], 0);
  const factor = await factorize(a, { tol: 0.9, skip: 0 });
  const [mu, mv] = [await factor.applyInverse(u), await factor.applyInverse(v)];
  await factor.close();
  assert.deepEqual(
    factor.report.steps.map((step) => step.factorization),
    ["cholesky"],
  );
  assertClose([dot(v, mu)], [dot(u, mv)], 1e-10);
  assert.ok(dot(u, mu) > 0 && dot(v, mv) > 0);
});

test("in 2D, iterations stay near the paper's and interfaces stay small as the grid grows", async () => {
  for (const n of [64, 256]) {
    const { a, b, coords } = await problem(`poisson2d,n=${n}`);
    const { report } = await solve(a, b, { tol: 1e-2, skip: 3, coords });
    assertBelow(report.iterations, 12, "the number of iterations");
    assertBelow(Math.max(...report.levels.map((level) => level.largestInterface)), 25, "the largest interface");
    assert.equal(
      report.levels.reduce((sum, level) => sum + level.eliminated + level.sparsified, 0),
      n * n,
    );
  }
});

for (const name of ["contrast3d,n=14", "slab,n=24", "helmholtz2d,n=90", "biharmonic2d,n=50", "beam,n=4"]) {
  test(`the gallery is solved with no options: ${name}`, async () => {
    const { a, b: expected, coords } = await problem(name);
    const b = times(a, expected);
    const { x, report } = await solve(a, b, { coords });
    assertBelow(residual(a, x, b), 1e-10);
    assertBelow(Math.abs(report.residual - residual(a, x, b)), 1e-14, "the error of the reported residual");
  });
}

test("a dense row and column are set aside, and cost little fill", async () => {
  const { a } = await problem("poisson2d,n=70");
  const bordered = tripletsOf(a, a.rows + 1, a.rows + 1).add(a.rows, a.rows, 1e4);
  for (let i = 0; i < a.rows; i++) bordered.addSymmetric(a.rows, i, 0.01);
  const [plain, withBorder] = await Promise.all(
    [a, bordered].map((m) => solve(m, new Random(1).vector(m.rows), { tol: 0 })),
  );
  assertBelow(withBorder.report.factorEntries, 1.2 * plain.report.factorEntries + a.rows);
});

test("a long chain has a factor of linear size", async () => {
  const random = new Random(1);
  const a = KINDS["long chain"](random, 50_000);
  const b = times(a, random.vector(a.rows));
  const { x, report } = await solve(a, b);
  assertBelow(norm(minus(b, times(a, x))), 1e-10 * norm(b));
  assertBelow(report.factorEntries, 12 * a.rows);
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { factorize, InputError, readMatrix, solve } from "../../../../dist/index.js";
import { KINDS } from "../../kinds.js";
import {
  assertBelow,
  assertClose,
  minus,
  norm,
  Random,
  residual,
  times,
  Triplets,
  tripletsOf,
  withoutCoords,
} from "../../support.js";

const LORASP = { method: "lorasp", threads: 1 };

async function withFactor(a, options, use) {
  const factor = await factorize(a, { ...LORASP, ...options });
  try {
    return await use(factor);
  } finally {
    await factor.close();
  }
}

/** |M^-1 A x - x| / |x| for a random x, and the factor's report. */
function factorError(a, options) {
  const x = new Random(1).vector(a.rows);
  return withFactor(a, options, async (factor) => ({
    error: norm(minus(await factor.applyInverse(times(a, x)), x)) / norm(x),
    report: factor.report,
  }));
}

function dot(x, y) {
  return x.reduce((sum, value, i) => sum + value * y[i], 0);
}

for (const [name, factorization] of [
  ["poisson3d,n=14", "cholesky"],
  ["advection2d,n=50", "lu"],
]) {
  const a = await readMatrix(`gallery:${name}`);

  test(`the error of the factor falls with the tolerance, to rounding where nothing is dropped: ${name}`, async () => {
    for (const coords of [a.coords, undefined]) {
      let [lastError, lastEntries] = [Infinity, 0];
      for (const tol of [1e-1, 1e-3, 1e-5, 1e-8, 0]) {
        const { error, report } = await factorError({ ...a, coords }, { tol });
        assert.equal(report.steps.at(-1).factorization, factorization);
        assertBelow(error, Math.max(30 * tol, 1e-12), `the error at ${tol}`);
        assertBelow(error, Math.max(lastError, 1e-13));
        assertBelow(lastEntries, 1.001 * report.factorEntries);
        if (tol === 0.1) assert.ok(error > 1e-4, "something is dropped");
        [lastError, lastEntries] = [error, report.factorEntries];
      }
    }
  });

  test(`a fixed rank is kept to, and the error falls as it grows: ${name}`, async () => {
    let lastError = Infinity;
    for (const maxRank of [2, 8, 16, 24]) {
      const { error, report } = await factorError(a, { maxRank });
      assert.equal(Math.max(...report.levels.map((level) => level.largestInterface)), maxRank);
      assertBelow(error, lastError, `the error at rank ${maxRank}`);
      lastError = error;
    }
    assertBelow((await factorError(a, { maxRank: a.rows })).error, 1e-12);
    assertBelow((await factorError(a, { tol: 0.5, skip: 20 })).error, 1e-12);
  });
}

test("a sine mode of the Laplacian comes back divided by its eigenvalue, whatever guides the bisection", async () => {
  const n = 70;
  const a = await readMatrix(`gallery:poisson2d,n=${n}`);
  const angle = (k) => (k * Math.PI) / (n + 1);
  const mode = Float64Array.from({ length: n * n }, (_, i) => {
    return Math.sin(angle(2) * (Math.floor(i / n) + 1)) * Math.sin(angle(5) * ((i % n) + 1));
  });
  const expected = mode.map((value) => value / (4 - 2 * Math.cos(angle(2)) - 2 * Math.cos(angle(5))));
  const points = (values) => ({ rows: n * n, columns: 2, values });
  for (const guide of [
    {},
    { coords: a.coords },
    { coords: points(a.coords.values.map((x, i) => (i < n * n ? 1e-9 * x : x))) },
    { coords: points(new Random(2).vector(2 * n * n)) },
    { coords: points(new Float64Array(2 * n * n)) },
    { partition: Int32Array.from(mode, (_, i) => Math.floor((3 * i) / n / n)) },
    { partition: Int32Array.from(mode, (_, i) => Math.min(i, 500)) },
  ]) {
    const { x, report } = await solve(withoutCoords(a), mode, { ...LORASP, ...guide });
    assertClose(x, expected, 1e-9);
    assertBelow(report.iterations, 20, "the iterations");
    assertBelow(report.factorEntries / a.rows, 110, "the entries per unknown");
  }
});

test("a compressed Cholesky factor is symmetric and positive, as CG needs", async () => {
  const a = await readMatrix("gallery:contrast3d,n=16");
  const [x, y] = [3, 4].map((seed) => new Random(seed).vector(a.rows));
  await withFactor(a, { tol: 0.1 }, async (factor) => {
    const [mx, my] = [await factor.applyInverse(x), await factor.applyInverse(y)];
    assertBelow(Math.abs(dot(y, mx) - dot(x, my)), 1e-13 * norm(x) * norm(my));
    assert.ok(dot(x, mx) > 0);
  });
});

test("the determinant of a shifted Laplacian is the product of its eigenvalues", async () => {
  const n = 31;
  const laplacian = tripletsOf(await readMatrix(`gallery:poisson2d,n=${n}`));
  const cosines = Array.from({ length: n }, (_, k) => 2 * Math.cos(((k + 1) * Math.PI) / (n + 1)));
  for (const shift of [0, 0.03, 0.5, 2.7]) {
    const eigenvalues = cosines.flatMap((p) => cosines.map((q) => 4 - shift - p - q));
    const a = laplacian.map((i, j, value) => [i, j, i === j ? value - shift : value]);
    const { log, sign } = await withFactor(a, { tol: 0 }, (factor) => factor.logDeterminant());
    assertClose([log], [eigenvalues.reduce((sum, value) => sum + Math.log(Math.abs(value)), 0)], 1e-9);
    assert.equal(sign, (-1) ** eigenvalues.filter((value) => value < 0).length);
  }
});

test("every kind of square matrix is solved, at any size", async () => {
  for (const [kind, build] of Object.entries(KINDS)) {
    for (const n of [1, 2, 50, 190, 900]) {
      const random = new Random(n);
      const a = build(random, n);
      const b = times(a, random.vector(a.rows));
      const { x } = await solve(a, b, { ...LORASP, tol: 1e-4 });
      assertBelow(residual(a, x, b), 1e-10, `the residual of ${kind}, ${n}`);
    }
  }
});

test("clusters whose own blocks are singular wait for their parents", async () => {
  // Any run of 2 mod 3 unknowns of this chain is singular, and the whole of it is not.
  const n = 1024;
  const a = new Triplets(n);
  for (let i = 0; i < n; i++) a.add(i, i, 1);
  for (let i = 1; i < n; i++) a.addSymmetric(i - 1, i, 1);
  const coords = { rows: n, columns: 1, values: Float64Array.from({ length: n }, (_, i) => i) };
  const { error, report } = await factorError(a, { tol: 0, coords });
  assert.equal(report.steps.at(-1).perturbedPivots, 0);
  assertBelow(error, 1e-11);
});

test("a definite matrix is still solved where dropping breaks Cholesky", async () => {
  const a = await readMatrix("gallery:biharmonic2d,n=100");
  const b = times(a, new Random(1).vector(a.rows));
  const { x, report } = await solve(a, b, LORASP);
  assert.deepEqual(
    report.steps.map((step) => step.factorization),
    ["cholesky", "lu"],
  );
  assertBelow(residual(a, x, b), 1e-10);
});

test("an indefinite matrix is still solved where dropping hides that from Cholesky", async () => {
  const a = await readMatrix("gallery:helmholtz3d,n=16,ppw=16");
  const b = new Random(1).vector(a.rows);
  const { x, report } = await solve(a, b, { ...LORASP, tol: 0.2 });
  assert.ok(report.steps[0].iterations > 0);
  assert.equal(report.steps.at(-1).krylov, "gmres");
  assertBelow(residual(a, x, b), 1e-10);
});

test("a dense row and column are left to the iteration, and do not fill the factor", async () => {
  const grid = await readMatrix("gallery:poisson2d,n=80");
  const a = tripletsOf(grid, grid.rows + 1, grid.rows + 1);
  for (let i = 0; i < grid.rows; i++) a.connect(i, grid.rows, 0.01);
  const b = new Random(1).vector(a.rows);
  const { x, report } = await solve(a, b, LORASP);
  assertBelow(residual(a, x, b), 1e-10);
  assertBelow(report.factorEntries / a.rows, 110, "the entries per unknown");
});

test("new values on the same pattern are factored anew", async () => {
  const a = withoutCoords(await readMatrix("gallery:contrast2d,n=40"));
  const b = new Random(1).vector(a.rows);
  await withFactor(a, {}, async (factor) => {
    const before = (await factor.solve(b)).x;
    await factor.refactor(a.values.map((value) => -4 * value));
    assertClose(
      (await factor.solve(b)).x,
      before.map((value) => value / -4),
      1e-8,
    );
  });
});

test("a singular system with no solution is not reported as solved", async () => {
  const a = new Triplets(600);
  for (let i = 1; i < 600; i++) a.connect(i - 1, i);
  await assert.rejects(solve(a, new Float64Array(600).fill(1), LORASP), /converge/);
});

test("a graph that is nothing like a mesh is refused, with a method that takes it", async () => {
  const [n, random] = [40_000, new Random(1)];
  const a = new Triplets(n);
  for (let i = 0; i < n; i++) a.add(i, i, 1).connect(i, random.below(n)).connect(i, random.below(n));
  await assert.rejects(
    factorize(a, LORASP),
    (error) => error instanceof InputError && /limit.*spand/.test(error.message),
  );
});

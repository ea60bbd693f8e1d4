import assert from "node:assert/strict";
import { test } from "node:test";
import { ConvergenceError, readMatrix, solve } from "../../../dist/index.js";
import {
  assertBelow,
  driftingGrid,
  floatingGrid,
  Random,
  residual,
  times,
  Triplets,
  withoutCoords,
} from "../support.js";

const pathOf = (report) => report.steps.map(({ factorization, outcome }) => `${factorization} ${outcome}`);

async function failure(solving) {
  const error = await solving.then(assert.fail, (thrown) => thrown);
  assert.ok(error instanceof ConvergenceError, error);
  return error;
}

/** Along both axes of an n x n grid. Its separators are three lines thick. */
function sixthDifferences(n) {
  const a = new Triplets(n * n);
  for (let line = 0; line < n; line++) {
    for (let i = 0; i < n; i++) {
      [-1, 6, -15, 20, -15, 6, -1].forEach((value, k) => {
        const j = i + k - 3;
        if (j >= 0 && j < n) a.add(line * n + i, line * n + j, value).add(i * n + line, j * n + line, value);
      });
    }
  }
  return a;
}

test("a plane mesh starts from a tighter tolerance than a solid one, and so needs fewer iterations", async () => {
  const reportOn = async (problem, options) => {
    const a = await readMatrix(`gallery:${problem}`);
    return (await solve(a, new Random(1).vector(a.rows), options)).report;
  };
  for (const problem of ["contrast2d,n=200", "advection2d,n=200"]) {
    const [auto, loose] = [await reportOn(problem), await reportOn(problem, { tol: 1e-2 })];
    assert.equal(auto.steps[0].tol, 1e-4);
    assertBelow(auto.iterations, loose.iterations - 1);
    assertBelow(auto.factorEntries, 1.1 * loose.factorEntries);
  }
  assert.equal((await reportOn("poisson3d,n=24")).steps[0].tol, 1e-2);
});

test("a symmetric matrix that turns out indefinite goes on as L D L', or moves to LU under another method", async () => {
  const a = withoutCoords(await readMatrix("gallery:helmholtz2d,n=60"));
  // A mesh has two colours. Turning the sign of one keeps the eigenvalues, and makes every entry positive.
  const pathWith = async (options) =>
    pathOf((await solve({ ...a, values: a.values.map(Math.abs) }, new Random(1).vector(a.rows), options)).report);
  assert.deepEqual(await pathWith({}), ["ldlt solved"]);
  assert.deepEqual(await pathWith({ method: "hif", tol: 1e-6 }), ["cholesky not-definite", "lu solved"]);
});

test("Cholesky is not tried where the entries add up to the sign that the diagonal lacks", async () => {
  for (const [problem, path] of [
    ["helmholtz2d,n=150", "ldlt solved"],
    ["poisson2d,n=150", "cholesky solved"],
  ]) {
    const a = await readMatrix(`gallery:${problem}`);
    for (const sign of [1, -1]) {
      const { report } = await solve({ ...a, values: a.values.map((v) => sign * v) }, new Random(1).vector(a.rows));
      assert.deepEqual(pathOf(report), [path]);
    }
  }
});

test("a slow step is given up early for a tighter one, unless the user chose it", async () => {
  const a = sixthDifferences(220);
  const b = new Random(1).vector(a.rows);
  const options = { rtol: 1e-7 };
  const { report: chosen } = await solve(a, b, { ...options, tol: 1e-2 });
  assert.deepEqual(pathOf(chosen), ["cholesky solved"]);
  const { report } = await solve(a, b, options);
  assert.deepEqual(pathOf(report), ["cholesky slow", "cholesky solved"]);
  assertBelow(report.iterations, chosen.iterations / 2);
});

test("a symmetric system is called singular as soon as a null vector shows it", async () => {
  const a = floatingGrid(130);
  const { coords } = await readMatrix("gallery:poisson2d,n=130");
  const { report } = await failure(solve(a, new Float64Array(a.rows).fill(1), { coords }));
  assert.deepEqual([report.status, report.steps.length], ["singular", 1]);
  // Without coordinates the factor is exact, and its last pivot is rounding of either sign.
  const exact = (await failure(solve(a, new Float64Array(a.rows).fill(1)))).report;
  assert.deepEqual([exact.status, exact.steps.length], ["singular", 1]);
});

test("any other climbs to spaQR before it is given up, and no step runs long", async () => {
  const a = driftingGrid(130);
  const { report } = await failure(solve(a, new Float64Array(a.rows).fill(1)));
  assert.equal(report.status, "singular");
  assert.deepEqual([...new Set(report.steps.map((step) => step.factorization))], ["lu", "qr"]);
  assert.ok(report.steps[1].tol < report.steps[0].tol);
  for (const step of report.steps) assertBelow(step.iterations, 40, "the iterations of a step");
  assert.equal(
    report.iterations,
    report.steps.reduce((sum, step) => sum + step.iterations, 0),
  );
});

test("the iteration limit counts iterations, across restarts, and reports the true residual", async () => {
  const a = withoutCoords(await readMatrix("gallery:helmholtz2d,n=70,ppw=8"));
  const b = new Random(1).vector(a.rows);
  for (const maxIterations of [0, 1, 75]) {
    const { report, x, message } = await failure(solve(a, b, { tol: 0.9, skip: 0, maxIterations }));
    assert.deepEqual([report.status, report.iterations], ["not-converged", maxIterations]);
    assertBelow(Math.abs(report.residual / residual(a, x, b) - 1), 1e-9);
    assert.match(message, /did not converge.*a larger maxIterations/);
  }
});

test("a residual that rounding does not allow is a warning, where it is small enough", async () => {
  for (const name of ["poisson2d,n=100", "advection2d,n=50", "invpoisson2d,n=40"]) {
    const a = withoutCoords(await readMatrix(`gallery:${name}`));
    const { report } = await solve(a, new Random(1).vector(a.rows), { rtol: 1e-20 });
    assert.equal(report.status, "rounding-limited");
    assert.match(report.warnings.at(-1), /rounding/);
    assertBelow(report.residual, 1e-13);
    assert.equal(report.steps.length, 1);
  }
});

test("a small backward error alone is no success", async () => {
  const hilbert = new Triplets(14);
  for (let i = 0; i < 14; i++) for (let j = 0; j < 14; j++) hilbert.add(i, j, 1 / (i + j + 1));
  const { report } = await failure(solve(hilbert, new Random(1).vector(14)));
  assert.ok(report.residual > 1e-6);
});

test("a good guess saves iterations, and a wild one does no harm", async () => {
  const a = withoutCoords(await readMatrix("gallery:poisson2d,n=60"));
  const random = new Random(1);
  const exact = random.vector(a.rows);
  const b = times(a, exact);
  const iterations = async (guess) => {
    const { x, report } = await solve(a, b, { tol: 0.1, skip: 0, guess });
    assertBelow(residual(a, x, b), 1e-10);
    return report.iterations;
  };
  const cold = await iterations();
  assert.equal(await iterations(exact), 0);
  assertBelow(await iterations(exact.map((value) => value + 1e-8 * random.uniform())), cold / 2);
  assert.equal(await iterations(exact.map(() => 1e30 * random.uniform())), cold);
});

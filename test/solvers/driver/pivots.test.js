/** L D L' and delayed pivots on matrices large enough for several levels and panels, whose eigenvalues are known. */
import assert from "node:assert/strict";
import { test } from "node:test";
import { factorize, InputError, readMatrix, solve } from "../../../dist/index.js";
import { lattice, latticeEigenvalues, withSignedRows } from "../lattice.js";
import { assertBelow, floatingGrid, Random, residual, times, Triplets, tripletsOf } from "../support.js";

const LAYOUTS = [
  { ranks: 1, threads: 1 },
  { ranks: 1, threads: 3 },
  { ranks: 3, threads: 1 },
];

async function open(t, a, options) {
  const factor = await factorize(a, { threads: 1, ...options });
  t.after(() => factor.close());
  return factor;
}

function inertiaOf(values) {
  const [positive, negative] = [1, -1].map((sign) => values.filter((value) => sign * value > 1e-12).length);
  return { positive, negative, zero: values.length - positive - negative };
}

async function assertDeterminant(factor, values, sign = 1) {
  const found = await factor.logDeterminant();
  assert.equal(found.sign, sign * (-1) ** inertiaOf(values).negative);
  assertBelow(Math.abs(found.log - values.reduce((sum, value) => sum + Math.log(Math.abs(value)), 0)), 1e-6);
}

for (const [sides, shift] of [
  [[60, 62], 0],
  [[16, 18, 22], 1],
]) {
  for (const factorization of ["ldlt", "lu"]) {
    test(`delayed pivots make ${factorization} exact, with the same bits on any layout: ${sides}`, async (t) => {
      const symmetric = { a: lattice(sides, shift), sign: 1 };
      const { a, sign } = factorization === "lu" ? withSignedRows(new Random(1), symmetric.a) : symmetric;
      const b = new Random(2).vector(a.rows);
      let first;
      for (const layout of LAYOUTS) {
        const factor = await open(t, a, { tol: 0, ...layout });
        const x = await factor.applyInverse(b);
        assertBelow(residual(a, x, b), 1e-7);
        assert.deepEqual(x, (first ??= x));
        const [step, ...others] = factor.report.steps;
        assert.deepEqual([step.factorization, step.perturbedPivots, others], [factorization, 0, []]);
        assert.ok(step.delayedPivots > 0);
        await assertDeterminant(factor, latticeEigenvalues(sides, shift), sign);
      }
    });
  }
}

for (const [sides, shift] of [
  [[60, 62], 0],
  [[59, 64], 0],
  [[47, 47], 0],
  [[70, 70], 3.9],
  [[70, 70], -3.9],
  [[18, 19, 20], 4.321],
]) {
  test(`the inertia counts the eigenvalues: ${sides}, shifted by ${shift}`, async (t) => {
    for (const options of [{ tol: 0, ranks: 2 }, {}]) {
      const factor = await open(t, lattice(sides, shift), options);
      assert.deepEqual(await factor.inertia(), inertiaOf(latticeEigenvalues(sides, shift)));
      assert.deepEqual(factor.report.warnings, []);
    }
  });
}

test("a compressed factor's inertia comes with a warning, and is right where no eigenvalue is near zero", async (t) => {
  const [sides, shift] = [[24, 24, 24], -5.7];
  const [a, values] = [lattice(sides, shift), latticeEigenvalues(sides, shift)];
  const [factor, exact] = [await open(t, a, { tol: 1e-4, skip: 2 }), await open(t, a, { tol: 0 })];
  assertBelow(factor.report.factorEntries, 0.99 * exact.report.factorEntries);
  assert.deepEqual(await factor.inertia(), inertiaOf(values));
  assert.match(factor.report.warnings.join(), /inertia is that of an approximate factor/);
});

test("the inertia is refused for an unsymmetric matrix, and for a method with no symmetric factor", async (t) => {
  const refusal = (words) => (error) => error instanceof InputError && words.test(error.message);
  const unsymmetric = await open(t, await readMatrix("gallery:advection2d,n=10"));
  await assert.rejects(unsymmetric.inertia(), refusal(/only a symmetric matrix/));
  const hif = await open(t, lattice([10, 10], 1.1), { method: "hif" });
  await assert.rejects(hif.inertia(), refusal(/no symmetric factor/));
});

test("a sparsified L D L' is nearer the inverse at a tighter tolerance, on any layout", async (t) => {
  const a = lattice([90, 90], -3.9);
  const b = new Random(3).vector(a.rows);
  let before = Infinity;
  for (const tol of [1e-3, 1e-6, 1e-9]) {
    let first;
    for (const layout of LAYOUTS) {
      const factor = await open(t, a, { tol, skip: 1, ...layout });
      assert.equal(factor.report.steps.at(-1).factorization, "ldlt");
      assert.ok(factor.report.levels.some((level) => level.sparsified > 0));
      const x = await factor.applyInverse(b);
      assert.deepEqual(x, (first ??= x));
    }
    assertBelow(residual(a, first, b), Math.min(1e4 * tol, before / 10));
    before = residual(a, first, b);
  }
});

test("a matrix that proves indefinite in its last fronts is factored once, in the entries of Cholesky", async () => {
  const sides = [100, 100];
  const lowest = Math.min(...latticeEigenvalues(sides));
  const b = new Random(4).vector(1e4);
  const [definite, indefinite] = await Promise.all(
    [-1e-4, 1e-4].map((beyond) => solve(lattice(sides, lowest + beyond), b, { tol: 0, threads: 1 })),
  );
  const factorizations = ({ report }) => report.steps.map((step) => step.factorization);
  assert.deepEqual([definite, indefinite].map(factorizations), [["cholesky"], ["ldlt"]]);
  assertBelow(indefinite.report.factorEntries, 1.02 * definite.report.factorEntries);
  assertBelow(residual(lattice(sides, lowest + 1e-4), indefinite.x, b), 1e-10);
});

test("a floating grid keeps its symmetric factor, whether or not its load is balanced", async () => {
  const a = floatingGrid(80);
  const held = await solve(tripletsOf(a).add(0, 0, 1), new Random(5).vector(a.rows), { threads: 1 });
  const balanced = await solve(a, times(a, new Random(5).vector(a.rows)), { threads: 1 });
  assert.equal(balanced.report.numericalRank, a.rows - 1);
  const unbalanced = await solve(a, new Float64Array(a.rows).fill(1), { threads: 1 }).catch((error) => error);
  assert.equal(unbalanced.report.status, "singular");
  for (const { report } of [balanced, unbalanced]) {
    for (const step of report.steps) assert.equal(step.factorization, "cholesky");
    const spent = report.steps.reduce((sum, step) => sum + step.factorEntries, 0);
    assertBelow(spent, (report === balanced.report ? 1.3 : 3) * held.report.factorEntries);
  }
});

/** [H B'; B -1e-8 I] for the flow on a grid's edges, with H as late in an interior-point method. It is quasi-definite. */
function lateInteriorPoint(random, n) {
  const [edges, nodes] = [2 * n * (n - 1), n * n];
  const a = new Triplets(edges + nodes);
  for (let node = 0, edge = 0; node < nodes; node++) {
    a.add(edges + node, edges + node, -1e-8);
    for (const next of [node % n < n - 1 && node + 1, node + n < nodes && node + n].filter(Boolean)) {
      a.add(edge, edge, random.signed() > 0 ? 1e8 : 1e-8);
      if (node > 0) a.addSymmetric(edge, edges + node, 1);
      a.addSymmetric(edge++, edges + next, -1);
    }
  }
  return { a, inertia: { positive: edges, negative: nodes, zero: 0 } };
}

test("a regular saddle point whose diagonal spans sixteen decades is not taken for singular", async (t) => {
  for (const seed of [1, 2, 3]) {
    const { a, inertia } = lateInteriorPoint(new Random(seed), 20);
    const b = new Random(seed).vector(a.rows);
    const factor = await open(t, a, LAYOUTS[seed - 1]);
    assertBelow(residual(a, (await factor.solve(b)).x, b), 1e-6);
    assert.deepEqual(await factor.inertia(), inertia);
  }
});

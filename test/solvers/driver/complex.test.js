import assert from "node:assert/strict";
import { join } from "node:path";
import { after, test } from "node:test";
import { solve as denseSolve, EigenvalueDecomposition, Matrix } from "ml-matrix";
import { factorize, loadFactor, readMatrix, solve } from "../../../dist/index.js";
import { scratchFolder } from "../../launcher/processes.js";
import { denseDeterminant, realFormOf, stacked, turned, twisted, unstacked } from "../complex.js";
import { KINDS } from "../kinds.js";
import { chainOfBlocks, withFringe } from "../reducible.js";
import { Interrupter } from "../store/interrupt.js";
import { FIRST, SECOND } from "../store/layouts.js";
import { assertBelow, assertClose, dense, floatingGrid, forEachEntry, Random, residual } from "../support.js";
import { times, transposed, Triplets, tripletsOf } from "../support.js";

const interrupter = new Interrupter();
after(() => interrupter.close());

const gallery = (name) => readMatrix(`gallery:${name}`);
const rhsFor = (a) => new Random(5).vector(2 * a.rows);

async function using(factor, work) {
  try {
    return await work(factor);
  } finally {
    await factor.close();
  }
}

async function assertSolves(factor, a, what) {
  const b = rhsFor(a);
  const { x, report } = await factor.solve(unstacked(b));
  assertBelow(residual(realFormOf(a), stacked(x), b), 1e-9, `the residual of ${what}`);
  return { x: stacked(x), report };
}

function assertDeterminant(found, a, tolerance, what) {
  const { log, phase } = denseDeterminant(a);
  assertBelow(Math.abs(found.log - log), tolerance, `the error in log |det| of ${what}`);
  assertBelow(Math.abs(Math.sin((found.phase - phase) / 2)), tolerance, `the error in the phase of ${what}`);
  assertBelow(Math.abs(found.phase), Math.PI);
}

/** A grid with weak or no diagonal entries, which needs pairs of pivots and delays some. */
function lattice(random, n) {
  const a = new Triplets(n * n);
  forEachEntry(floatingGrid(n), (i, j) => {
    if (i < j) a.addSymmetric(i, j, random.signed());
    if (i === j && i % 7 === 0) a.add(i, i, 1e-3);
  });
  return a;
}

const SQUARE = [
  ["positive definite", "hermitian", "cholesky"],
  ["negative definite", "hermitian", "cholesky"],
  ["symmetric indefinite with a positive diagonal", "hermitian", "ldlt"],
  ["saddle point", "hermitian", "ldlt"],
  ["lattice", "hermitian", "ldlt"],
  ["positive definite", "symmetric", "ldlt"],
  ["saddle point", "symmetric", "ldlt"],
  ["lattice", "symmetric", "ldlt"],
  ["lattice", "none", "lu"],
  ["zero diagonal", "none", "lu"],
  ["many components", "none", "lu"],
  ["dense rows and columns", "none", "lu"],
  ["small blocks", "none", "lu"],
  ["a core and a fringe", "none", "lu"],
];
const BUILDERS = {
  ...KINDS,
  lattice: (random, n) => lattice(random, 2 * Math.ceil(Math.sqrt(n) / 2)),
  "small blocks": (random, n) =>
    chainOfBlocks(
      random,
      Array.from({ length: n >> 2 }, (_, i) => 1 + (i % 5)),
    ),
  "a core and a fringe": (random, n) => withFringe(random, 16, n),
};

for (const [kind, symmetry, factorization] of SQUARE) {
  test(`solutions, determinants and inertia agree with dense ones: ${kind}, symmetry ${symmetry}`, async () => {
    for (const [seed, n] of [21, 90, 170].entries()) {
      const a = twisted(BUILDERS[kind](new Random(seed), n), symmetry, 1.5);
      const whole = dense(realFormOf(a));
      await using(await factorize(a, { tol: 0 }), async (factor) => {
        const b = rhsFor(a);
        const expected = denseSolve(whole, Matrix.columnVector([...b])).to1DArray();
        assertClose(stacked(await factor.applyInverse(unstacked(b))), expected, 1e-7);
        assertClose((await assertSolves(factor, a, kind)).x, expected, 1e-7);
        assert.deepEqual(
          factor.report.steps.map((step) => step.factorization),
          [factorization],
        );
        assertDeterminant(await factor.logDeterminant(), a, 1e-8, kind);
        if (symmetry !== "hermitian") return assert.rejects(factor.inertia(), /only a Hermitian matrix/);
        const negative = new EigenvalueDecomposition(whole).realEigenvalues.filter((value) => value < 0).length / 2;
        assert.deepEqual(await factor.inertia(), { positive: a.rows - negative, negative, zero: 0 });
      });
    }
  });
}

test("a complex factor has twice the numbers of a real one on its pattern", async () => {
  for (const [name, symmetry] of [
    ["poisson2d", "hermitian"],
    ["poisson2d", "symmetric"],
    ["advection2d", "none"],
  ]) {
    const a = tripletsOf(await gallery(`${name},n=30`));
    const entriesOf = async (matrix) =>
      using(await factorize(matrix, { tol: 0 }), ({ report }) => report.factorEntries);
    assert.equal(await entriesOf(turned(new Random(1), a, symmetry)), 2 * (await entriesOf(a)));
  }
});

test("a compressed factor's error goes with its tolerance, in every method", async () => {
  const grid = await gallery("poisson2d,n=28");
  const waves = tripletsOf(grid).map((i, j, value) => [i, j, i === j ? 0.9 * value : value]);
  const matrices = {
    definite: twisted(grid, "hermitian", 0.3),
    indefinite: twisted(waves, "hermitian", 0.3),
    symmetric: twisted(waves, "symmetric", 0.3),
    general: twisted(grid, "none", 0.3),
  };
  for (const [name, a] of Object.entries(matrices)) {
    for (const method of ["spand", "spaqr", "hif", "sgf", "lorasp"]) {
      for (const [tol, most] of [
        [1e-4, 0.3],
        [1e-8, 1e-4],
      ]) {
        const what = `${name} by ${method} at ${tol}`;
        await using(await factorize(a, { method, tol, skip: 0, coords: grid.coords }), async (factor) => {
          const b = rhsFor(a);
          assertBelow(residual(realFormOf(a), stacked(await factor.applyInverse(unstacked(b))), b), most, what);
          await assertSolves(factor, a, what);
          if (tol === 1e-8 && method !== "spaqr") assertDeterminant(await factor.logDeterminant(), a, 1e-4, what);
        });
      }
    }
  }
});

test("a complex symmetric matrix is compressed as far as its LU", async () => {
  const grid = await gallery("poisson2d,n=96");
  const [symmetric, general] = await Promise.all(
    ["symmetric", "none"].map(async (symmetry) => {
      const a = turned(new Random(1), grid, symmetry);
      return using(await factorize(a, { tol: 1e-3, skip: 2, coords: grid.coords }), async (factor) => {
        const { report } = await assertSolves(factor, a, symmetry);
        assertBelow(report.iterations, 12);
        return report.levels.reduce((sum, level) => sum + level.remaining, 0);
      });
    }),
  );
  assertBelow(symmetric, 1.05 * general);
});

test("a factor is exact on complex near-null vectors", async () => {
  const grid = await gallery("poisson2d,n=32");
  const v = new Random(2).vector(2 * grid.rows);
  for (const symmetry of ["hermitian", "symmetric"]) {
    const a = twisted(grid, symmetry, 0.1);
    await using(await factorize(a, { tol: 0.3, skip: 1, nearNull: unstacked(v) }), async (factor) => {
      assert.ok(factor.report.levels.some((level) => level.sparsified > 0));
      assertClose(stacked(await factor.applyInverse(unstacked(times(realFormOf(a), v)))), v, 1e-8);
    });
  }
});

test("a singular matrix gives its rank and the least solution, or is called singular", async () => {
  for (const symmetry of ["hermitian", "symmetric", "none"]) {
    const a = turned(new Random(3), floatingGrid(9), symmetry);
    const real = realFormOf(a);
    const least = times(transposed(real), rhsFor(a));
    const { x, report } = await solve(a, unstacked(times(real, least)));
    assertClose(stacked(x), least, 1e-7);
    assert.equal(report.numericalRank, 80);
    await assert.rejects(solve(a, unstacked(rhsFor(a))), (error) => {
      assert.match(error.message, /singular/);
      if (symmetry !== "none") assert.equal(error.report.steps.length, 1);
      return true;
    });
  }
  await using(await factorize(turned(new Random(3), floatingGrid(9), "hermitian")), async (factor) =>
    assert.deepEqual(await factor.inertia(), { positive: 80, negative: 0, zero: 1 }),
  );
});

test("ungauged eddy currents keep their symmetric factor, and any large null space gives the least solution", async () => {
  const curl = tripletsOf(await gallery("maxwell3d,n=4,k=0"));
  const eddy = {
    ...curl,
    imaginary: curl.values.map((value, k) =>
      curl.rowIndex[k] === curl.columnIndex[k] && curl.rowIndex[k] < 40 ? 0.1 * value : 0,
    ),
  };
  for (const a of [eddy, turned(new Random(1), curl, "symmetric")]) {
    const real = realFormOf(a);
    const least = times(transposed(real), rhsFor(a));
    const { x, report } = await solve(a, unstacked(times(real, least)), { tol: 0 });
    assertClose(stacked(x), least, 1e-6);
    if (a === eddy)
      assert.deepEqual(
        report.steps.map((step) => step.factorization),
        ["ldlt"],
      );
  }
});

test("least squares agree with a dense solve: tall, wide, damped, and with a dense row", async () => {
  const tall = tripletsOf(await gallery("invpoisson2d,n=8"));
  const bordered = tripletsOf(tall, tall.rows + 1, tall.columns);
  for (let j = 0; j < tall.columns; j++) bordered.add(tall.rows, j, 1);
  for (const [pattern, damp] of [
    [tall, 0],
    [transposed(tall), 0],
    [tall, 0.3],
    [transposed(tall), 0.3],
    [bordered, 0],
  ]) {
    const a = twisted(pattern, "none", 1.5);
    const [m, b] = [dense(realFormOf(a)), Matrix.columnVector([...rhsFor(a)])];
    const t = m.transpose();
    const shifted = (gram) => gram.add(Matrix.eye(gram.rows).mul(damp * damp));
    const expected =
      a.rows > a.columns ? denseSolve(shifted(t.mmul(m)), t.mmul(b)) : t.mmul(denseSolve(shifted(m.mmul(t)), b));
    for (const options of [{}, { tol: 1e-2, skip: 0 }]) {
      const { x } = await solve(a, unstacked(rhsFor(a)), { damp, rtol: 1e-12, ...options });
      assertClose(stacked(x), expected.to1DArray(), 1e-7);
    }
  }
});

test("new values may have another symmetry", async () => {
  const pattern = KINDS["saddle point"](new Random(1), 150);
  await using(await factorize(twisted(pattern, "hermitian", 1)), async (factor) => {
    for (const symmetry of ["symmetric", "hermitian", "none"]) {
      const a = twisted(pattern, symmetry, 0.7);
      await factor.refactor(a);
      assertBelow((await assertSolves(factor, a, symmetry)).report.iterations, 3);
    }
  });
});

const STORED = {
  cholesky: async () => [twisted(await gallery("poisson2d,n=40"), "hermitian", 0.2), { skip: 1 }],
  "delayed Hermitian pivots": () => [twisted(lattice(new Random(1), 36), "hermitian", 1), { tol: 1e-6, skip: 1 }],
  "delayed symmetric pivots": () => [twisted(lattice(new Random(1), 36), "symmetric", 1), { tol: 1e-6, skip: 1 }],
  floats: async () => [await gallery("helmholtz-absorbing3d,n=16"), {}],
  lu: async () => [twisted(await gallery("advection2d,n=40"), "none", 0.2), { skip: 1 }],
  "block triangular": () => [twisted(withFringe(new Random(1), 30, 600), "none", 0.2), { skip: 1 }],
  qr: async () => [twisted(await gallery("invpoisson2d,n=24"), "none", 1), { skip: 1 }],
  ...Object.fromEntries(
    ["hif", "sgf", "lorasp"].map((method) => [
      method,
      async () => [twisted(await gallery("poisson2d,n=32"), "symmetric", 0.2), { method, tol: 1e-3, skip: 0 }],
    ]),
  ),
};

for (const [name, build] of Object.entries(STORED)) {
  test(`another layout, a saved factor and a checkpoint give the same bits: ${name}`, async (t) => {
    const [[a, options], folder] = [await build(), scratchFolder(t)];
    const [path, checkpoint] = [join(folder, "factor"), join(folder, "levels")];
    const outcome = async (factor) => [(await assertSolves(factor, a, name)).x, await factor.logDeterminant()];
    const first = await using(await factorize(a, { ...options, ...FIRST }), async (factor) => {
      await factor.save(path);
      return outcome(factor);
    });
    assert.deepEqual(await using(await factorize(a, { ...options, ...SECOND }), outcome), first);
    assert.deepEqual(await using(await loadFactor(path, SECOND), outcome), first);
    await interrupter.factorizeUpTo(2, a, { ...options, checkpoint });
    const resumed = await factorize(a, { ...options, ...SECOND, checkpoint });
    assert.equal(resumed.report.steps[0].storedLevels, 2);
    assert.deepEqual(await using(resumed, outcome), first);
  });
}

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { EigenvalueDecomposition, pseudoInverse, Matrix } from "ml-matrix";
import { factorize, loadFactor, solve } from "../../../dist/index.js";
import { buildProblem } from "../../../dist/matrix/gallery/index.js";
import { scratchFolder } from "../../launcher/processes.js";
import { denseDeterminant, realFormOf, stacked, twisted, unstacked } from "../complex.js";
import { FIRST, SECOND } from "../store/layouts.js";
import { assertBelow, assertClose, dense, floatingGrid, Random, residual, times, tripletsOf } from "../support.js";

const gallery = (name) => tripletsOf(buildProblem(`gallery:${name}`).matrix);
const scaled = (a, factor) => a.map((i, j, value) => [i, j, factor * value]);

function rounded(a, size = 4e-16) {
  const random = new Random(1);
  const shaken = (values) => values?.map((value) => value * (1 + size * random.signed()));
  return { ...a, values: shaken(a.values), imaginary: shaken(a.imaginary) };
}

/** `diagonalOf` gives the parts of a Dirichlet row's diagonal, or nothing. The row's other entries stay, as zeros. */
function withDirichlet(a, diagonalOf) {
  const part = (values, k) =>
    values?.map((value, e) => {
      const [i, diagonal] = [a.rowIndex[e], diagonalOf(a.rowIndex[e])];
      return diagonal ? (a.columnIndex[e] === i ? (diagonal[k] ?? 0) : 0) : value;
    });
  return { ...a, values: part(a.values, 0), imaginary: part(a.imaginary, 1) };
}

const everyEighth = (diagonal) => (i) => i % 8 === 0 && diagonal;
const ofAnySize = (i) => i % 8 === 0 && [(i % 24 === 0 ? -1 : 1) * 10 ** ((i % 5) - 2)];
const ofAnyPhase = (i) => i % 8 === 0 && [2 * Math.cos(i), 2 * Math.sin(i)];

/** Each has a clean matrix, the factorization of that, and its Dirichlet rows. */
function kinds(n) {
  const [poisson, waves] = [gallery(`poisson2d,n=${n}`), gallery(`helmholtz2d,n=${n},ppw=7`)];
  return {
    definite: [poisson, "cholesky", ofAnySize],
    "negative definite": [scaled(poisson, -1), "cholesky", everyEighth([1])],
    indefinite: [waves, "ldlt", ofAnySize],
    "saddle point": [gallery(`darcy3d,n=${Math.round(n / 4)},contrast=10`), "ldlt", ofAnySize],
    hermitian: [twisted(poisson, "hermitian", 1), "cholesky", ofAnySize],
    "hermitian with complex rows": [twisted(waves, "hermitian", 1), "ldlt", ofAnyPhase],
    "complex symmetric": [twisted(waves, "symmetric", 1), "ldlt", ofAnyPhase],
  };
}

function* flawed(n) {
  for (const [kind, [clean, factorization, diagonalOf]] of Object.entries(kinds(n))) {
    const held = withDirichlet(clean, diagonalOf);
    for (const [flaw, a] of Object.entries({ rounding: rounded(clean), rows: held, both: rounded(held) }))
      yield { name: `${kind}, ${flaw}`, a, clean, factorization };
  }
}

function rhsFor(a) {
  const b = new Random(2).vector(realFormOf(a).rows);
  return a.imaginary ? unstacked(b) : b;
}

function assertSolves(a, x, b, name) {
  assertBelow(residual(realFormOf(a), stacked(x), stacked(b)), 1e-10, `the residual of ${name}`);
}

test("rounding and Dirichlet rows cost no more than the clean matrix, with the same bits on any layout", async () => {
  for (const { name, a, clean, factorization } of flawed(36)) {
    const b = rhsFor(a);
    const { x, report } = await solve(a, b, FIRST);
    assertSolves(a, x, b, name);
    assert.deepEqual(
      report.steps.map((step) => step.factorization),
      [factorization],
      name,
    );
    assertBelow(report.factorEntries, 1.1 * (await solve(clean, b, FIRST)).report.factorEntries, name);
    assert.deepEqual((await solve(a, b, SECOND)).x, x, name);
  }
});

test("every method for square systems takes the stand-in, compressed", async () => {
  const a = rounded(withDirichlet(gallery("poisson2d,n=48"), (i) => i % 48 === 0 && [-3]));
  const b = rhsFor(a);
  const { coordinates: coords } = buildProblem("gallery:poisson2d,n=48");
  for (const method of ["spand", "hif", "sgf", "lorasp"]) {
    const { x, report } = await solve(a, b, { ...SECOND, method, coords, skip: 1, tol: 0.1 });
    assertSolves(a, x, b, method);
    assert.equal(report.steps[0].krylov, "cg");
  }
});

test("the determinant, the inertia and the inverse are those of the given matrix", async () => {
  for (const { name, a } of flawed(9)) {
    const factor = await factorize(a, { ...SECOND, tol: 0 });
    const b = rhsFor(a);
    assertSolves(a, await factor.applyInverse(b), b, name);
    const found = await factor.logDeterminant();
    const { log, phase } = denseDeterminant({ ...a, imaginary: a.imaginary ?? a.values.map(() => 0) });
    assertBelow(Math.abs(found.log - log), 1e-9, name);
    assertBelow(1 - Math.cos(phase - (found.phase ?? Math.acos(found.sign))), 1e-12, name);
    if (/complex (symmetric|rows, (rows|both))/.test(name)) await assert.rejects(factor.inertia(), /only a Hermitian/);
    else {
      const { realEigenvalues } = new EigenvalueDecomposition(dense(realFormOf(a)));
      const negative = realEigenvalues.filter((value) => value < 0).length / (a.imaginary ? 2 : 1);
      const { positive, zero, ...rest } = await factor.inertia();
      assert.deepEqual([positive, rest.negative, zero], [a.rows - negative, negative, 0], name);
    }
    await factor.close();
  }
});

test("a saved factor and a checkpoint solve with the same bits on other ranks", async (t) => {
  for (const { name, a } of [...flawed(24)].filter((_, k) => k % 4 === 0)) {
    const [b, folder] = [rhsFor(a), scratchFolder(t)];
    const [path, checkpoint] = [join(folder, "factor"), join(folder, "checkpoint")];
    const factor = await factorize(a, { ...FIRST, skip: 1, checkpoint });
    const { x } = await factor.solve(b);
    await factor.save(path);
    const loaded = await loadFactor(path, SECOND);
    assert.deepEqual((await loaded.solve(b)).x, x, name);
    assert.deepEqual((await solve(a, b, { ...SECOND, skip: 1, checkpoint })).x, x, name);
    await Promise.all([factor.close(), loaded.close()]);
  }
});

test("refactor follows values that gain, move and lose their flaws", async () => {
  const clean = gallery("poisson2d,n=40");
  const [b, held] = [rhsFor(clean), withDirichlet(clean, ofAnySize)];
  const moved = withDirichlet(clean, (i) => i % 5 === 1 && [1]);
  const drifting = clean.map((i, j, value) => [i, j, i < j ? value / 2 : value]);
  const factor = await factorize(clean, { ...SECOND, skip: 1 });
  for (const a of [held, rounded(held), moved, clean, rounded(clean), held, drifting]) {
    await factor.refactor(a.values);
    const { x, report } = await factor.solve(b);
    assertSolves(a, x, b, "the new values");
    assert.equal(report.steps.at(-1).factorization, a === drifting ? "lu" : "cholesky");
  }
  await factor.close();
});

test("an entry that cancelled needs no mirror image", async () => {
  const a = gallery("darcy3d,n=4,contrast=1").add(3, 200, 1e-17).add(100, 7, 0).add(0, 50, -3e-16);
  const { x, report } = await solve(a, rhsFor(a), SECOND);
  assertSolves(a, x, rhsFor(a), "Darcy flow");
  assert.equal(report.steps[0].factorization, "ldlt");
});

test("more than rounding gets LU, in one entry or in all", async () => {
  const clean = gallery("poisson2d,n=30");
  for (const a of [rounded(clean, 1e-11), tripletsOf(clean).add(451, 452, 1e-9)])
    for (const layout of [FIRST, SECOND])
      assert.equal((await solve(a, rhsFor(a), layout)).report.steps[0].factorization, "lu");
});

test("the iteration solves the given matrix, and not its mean", async () => {
  const [stiffness, skew] = [1e6, 4e-8];
  const a = floatingGrid(2).map((i, j, value) => [i, j, stiffness * value]);
  a.add(0, 0, 1).add(0, 1, skew).add(1, 0, -skew);
  const { report } = await solve(a, [1, 0, 0, 0], { ...FIRST, rtol: 5e-9 });
  assert.deepEqual([report.steps.length, report.steps[0].factorization, report.status], [1, "cholesky", "converged"]);
});

test("boundary values are met exactly, and the rest closely, in any units", async () => {
  for (const stiffness of [1e-12, 1, 1e11]) {
    const isRim = (i) => [0, 39].includes(i % 40) || [0, 39].includes(Math.floor(i / 40));
    const a = withDirichlet(scaled(gallery("poisson2d,n=40"), stiffness), (i) => isRim(i) && [1]);
    const harmonic = Float64Array.from({ length: a.rows }, (_, i) => (i % 40) / 7 + Math.floor(i / 40) / 3);
    const b = harmonic.map((value, i) => (isRim(i) ? value : 0));
    const { x, report } = await solve(a, b, { ...FIRST, skip: 1, tol: 0.1 });
    assertClose(x, harmonic, 1e-8);
    assert.ok(x.every((value, i) => !isRim(i) || value === b[i]));
    assert.equal(report.steps.length, 1);
  }
});

test("an enclosed flow keeps its symmetric factor, and gets the least pressure", async () => {
  const { matrix, coordinates } = buildProblem("gallery:darcy3d,n=3,contrast=1");
  const isOutlet = (i) => i % 4 < 3 && coordinates.values[(i % 4) * matrix.rows + i] === 2;
  const a = rounded(withDirichlet(tripletsOf(matrix), (i) => isOutlet(i) && [1]));
  const b = times(a, new Random(1).vector(a.rows));
  const { x, report } = await solve(a, b, SECOND);
  assertClose(x, pseudoInverse(dense(a), 1e-10).mmul(Matrix.columnVector(b)).to1DArray(), 1e-8);
  assert.deepEqual([report.steps.length, report.steps[0].factorization, report.numericalRank], [1, "ldlt", a.rows - 1]);
  await assert.rejects(solve(a, b.with(3, b[3] + 1), SECOND), /singular/);
});

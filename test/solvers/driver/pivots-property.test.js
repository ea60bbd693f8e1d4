/** Seeded indefinite and singular matrices, against dense eigenvalues, determinants and solves. */
import assert from "node:assert/strict";
import { test } from "node:test";
import { EigenvalueDecomposition, LuDecomposition, Matrix } from "ml-matrix";
import { factorize } from "../../../dist/index.js";
import { KINDS } from "../kinds.js";
import { assertBelow, assertClose, dense, floatingGrid, forEachEntry, Random, times, Triplets } from "../support.js";

const SEEDS = 15;
/** Eigenvalues are null below the first share of the largest, and a matrix with one between the two proves nothing. */
const [NULL, CLEAR] = [1e-13, 1e-7];

function graph(random, n, weight) {
  const a = new Triplets(n);
  for (let i = 0; i < n; i++) {
    for (let k = 0; k < 2; k++) a.addSymmetric(i, (i + 1 + random.below(Math.min(12, n - 1))) % n, weight());
  }
  return a;
}

function sideBySide(parts) {
  const a = new Triplets(parts.reduce((sum, part) => sum + part.rows, 0));
  let first = 0;
  for (const part of parts) {
    forEachEntry(part, (i, j, value) => a.add(first + i, first + j, value));
    first += part.rows;
  }
  return a;
}

const side = (n) => Math.ceil(Math.sqrt(n));

const SYMMETRIC = {
  "positive diagonal": KINDS["symmetric indefinite with a positive diagonal"],
  "saddle point": KINDS["saddle point"],
  "zero diagonal": (random, n) => graph(random, n, () => random.signed()),
  "zeros and ones": (random, n) => graph(random, n, () => 1),
  "tiny diagonal"(random, n) {
    const a = graph(random, n, () => random.signed());
    for (let i = 0; i < n; i++) a.add(i, i, 10 ** (-14 * random.uniform()));
    return a;
  },
  "barely indefinite grid"(random, n) {
    const [a, shift] = [floatingGrid(side(n)), 10 ** (-3 * random.uniform())];
    for (let i = 0; i < a.rows; i++) a.add(i, i, -shift);
    return a;
  },
  "floating parts of both signs": (random, n) =>
    sideBySide(
      [1, 2, 3].map(() => {
        const factor = random.signed();
        return floatingGrid(side(n / 3)).map((i, j, value) => [i, j, factor * value]);
      }),
    ),
  "redundant constraints"(random, n) {
    const grid = floatingGrid(side(n)).add(0, 0, 1);
    const count = 2 * side(n);
    const a = sideBySide([grid, new Triplets(count)]);
    for (let k = 0; k < count; k += 2) {
      const [copies, factor] = [random.below(3) === 0, random.signed()];
      for (let entry = 0; entry < 3; entry++) {
        const [j, value] = [random.below(grid.rows), random.signed()];
        a.addSymmetric(grid.rows + k, j, value);
        a.addSymmetric(grid.rows + k + 1, copies ? j : random.below(grid.rows), factor * value);
      }
    }
    return a;
  },
  "sum of few signed springs"(random, n) {
    const a = new Triplets(n);
    for (let i = 0; i < n; i++) if (random.below(8)) a.connect(i, (i + 1 + random.below(9)) % n, random.signed());
    return a;
  },
};

function assertDeterminant(found, factors, seed) {
  const log = factors.reduce((sum, value) => sum + Math.log(Math.abs(value)), 0);
  const sign = factors.reduce((product, value) => product * Math.sign(value), 1);
  assert.equal(found.sign, sign, `the sign of seed ${seed}`);
  assertBelow(Math.abs(found.log - log), 1e-7, `the error of the log-determinant of seed ${seed}`);
}

/** Runs `check` on each seed's factor. It returns false for a matrix that proves nothing. */
async function forEachFactor(kind, build, check) {
  let checked = 0;
  for (let seed = 0; seed < SEEDS; seed++) {
    const random = new Random(1000 * kind + seed);
    const a = build(random, 12 + random.below(190));
    const options = [{ tol: 0 }, {}, { tol: 0, skip: 0 }][seed % 3];
    const factor = await factorize(a, { ...options, threads: 1 });
    try {
      if (await check({ a, factor, random, seed })) checked++;
    } finally {
      await factor.close();
    }
  }
  assert.ok(checked >= SEEDS / 2, `only ${checked} matrices were clearly regular or singular`);
}

Object.entries(SYMMETRIC).forEach(([name, build], kind) => {
  test(`inertia, determinant and least solution agree with the eigenvalues: ${name}`, () =>
    forEachFactor(kind, build, async ({ a, factor, random, seed }) => {
      const { realEigenvalues: values, eigenvectorMatrix: v } = new EigenvalueDecomposition(dense(a), {
        assumeSymmetric: true,
      });
      const largest = Math.max(...values.map(Math.abs));
      const shares = values.map((value) => value / largest);
      if (shares.some((share) => Math.abs(share) > NULL && Math.abs(share) < CLEAR)) return false;
      const count = (holds) => shares.filter(holds).length;
      const [positive, negative] = [count((share) => share > NULL), count((share) => share < -NULL)];
      const zero = a.rows - positive - negative;

      const b = times(a, random.vector(a.rows));
      const parts = v.transpose().mmul(Matrix.columnVector([...b]));
      const scaled = values.map((value, k) => (Math.abs(shares[k]) > NULL ? parts.get(k, 0) / value : 0));
      const { x, report } = await factor.solve(b, { rtol: 1e-13 });
      assertClose(x, v.mmul(Matrix.columnVector(scaled)).to1DArray(), 1e-6, `x of seed ${seed}`);
      assert.equal(/singular/.test(report.warnings.join()), zero > 0, `the warnings of seed ${seed}`);
      for (const step of factor.report.steps) assert.match(step.factorization, /ldlt|cholesky/, `seed ${seed}`);

      assert.deepEqual(await factor.inertia(), { positive, negative, zero }, `seed ${seed}`);
      if (zero === 0) assertDeterminant(await factor.logDeterminant(), values, seed);
      return true;
    }));
});

/** Their rows are out of order, or their pivots cancel, so that LU must look beyond a front. */
const UNSYMMETRIC = {
  "zero diagonal": KINDS["zero diagonal"],
  "skew-symmetric": KINDS["skew-symmetric"],
  "zeros and signed ones"(random, n) {
    const signs = Array.from({ length: n }, () => Math.sign(random.signed()));
    return graph(random, n, () => 1).map((i, j, value) => [i, j, signs[i] * value]);
  },
};

Object.entries(UNSYMMETRIC).forEach(([name, build], kind) => {
  test(`an exact LU agrees with a dense one, and perturbs nothing: ${name}`, () =>
    forEachFactor(100 + kind, build, async ({ a, factor, random, seed }) => {
      const lu = new LuDecomposition(dense(a));
      const pivots = lu.upperTriangularMatrix.diag();
      if (pivots.some((pivot) => Math.abs(pivot) < CLEAR)) return false;
      const b = random.vector(a.rows);
      const expected = lu.solve(Matrix.columnVector([...b])).to1DArray();
      assertClose(await factor.applyInverse(b), expected, 1e-7, `x of seed ${seed}`);
      assert.equal(factor.report.steps.at(-1).perturbedPivots, 0);
      assertDeterminant(await factor.logDeterminant(), [lu.pivotSign, ...pivots], seed);
      return true;
    }));
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { LuDecomposition, Matrix, solve as denseSolve } from "ml-matrix";
import { ConvergenceError, factorize, readMatrix, solve } from "../../../dist/index.js";
import { KINDS } from "../kinds.js";
import { assertBelow, assertClose, dense, floatingGrid, forEachEntry, Random } from "../support.js";
import { residual, times, Triplets, tripletsOf, withoutCoords } from "../support.js";

const SIZES = [1, 2, 7, 40, 90, 170, 260];
const solveDensely = (a, b) => denseSolve(dense(a), Matrix.columnVector([...b])).to1DArray();

for (const [kind, build] of Object.entries(KINDS)) {
  test(`random matrices agree with a dense solve: ${kind}`, async () => {
    for (const [seed, size] of SIZES.entries()) {
      const random = new Random(seed);
      const a = build(random, size);
      const b = times(a, random.vector(a.rows));
      const expected = solveDensely(a, b);
      for (const options of [{}, { skip: 0, tol: 1e-3 }, { skip: 0, tol: 1e-8 }, { method: "spaqr" }]) {
        const { x } = await solve(a, b, { ...options, rtol: 1e-13 });
        assertClose(x, expected, 1e-7, `x for size ${size} with ${JSON.stringify(options)}`);
      }
    }
  });

  test(`mixed units do no harm: ${kind}`, async () => {
    const random = new Random(11);
    const plain = build(random, 200);
    const [rows, columns] = [0, 1].map(() => random.vector(plain.rows).map((u) => 10 ** (8 * u)));
    const expected = random.vector(plain.rows);
    const b = times(plain, expected).map((value, i) => value * rows[i]);
    const { x } = await solve(
      plain.map((i, j, value) => [i, j, rows[i] * value * columns[j]]),
      b,
    );
    assertClose(
      x.map((value, j) => value * columns[j]),
      expected,
      1e-6,
    );
  });

  test(`a repeated equation is solved if consistent, and else called singular: ${kind}`, async () => {
    for (const size of [5, 60, 300]) {
      const random = new Random(size);
      const regular = build(random, size);
      const [lost, copied] = random.permutation(regular.rows);
      const a = new Triplets(regular.rows);
      forEachEntry(regular, (i, j, value) => {
        if (i !== lost) a.add(i, j, value);
        if (i === copied) a.add(lost, j, 3 * value);
      });
      const b = times(a, random.vector(a.rows));
      assertBelow(residual(a, (await solve(a, b)).x, b), 1e-10, "the residual");
      b[lost] += 1;
      await assert.rejects(
        solve(a, b),
        (error) => error instanceof ConvergenceError && error.report.status === "singular",
      );
    }
  });

  test(`the exact factor has the determinant of a dense LU: ${kind}`, async () => {
    const a = build(new Random(5), 151);
    const lu = new LuDecomposition(dense(a));
    const pivots = lu.upperTriangularMatrix.diag();
    const factor = await factorize(a, { tol: 0 });
    const { log, sign } = await factor.logDeterminant();
    await factor.close();
    assertBelow(Math.abs(log - pivots.reduce((sum, pivot) => sum + Math.log(Math.abs(pivot)), 0)), 1e-7);
    assert.equal(
      sign,
      pivots.reduce((product, pivot) => product * Math.sign(pivot), lu.pivotSign),
    );
  });
}

test("a floating grid is solved where its loads balance, and called singular where they do not", async () => {
  const a = floatingGrid(90);
  const b = times(a, new Random(1).vector(a.rows));
  assertBelow(residual(a, (await solve(a, b)).x, b), 1e-10);
  await assert.rejects(
    solve(
      a,
      b.map((value) => value + 0.01),
    ),
    /singular/,
  );
});

test("empty rows and columns are solved around", async () => {
  const a = new Triplets(4).add(0, 0, 2).add(2, 3, 4);
  const { x } = await solve(a, [2, 0, 8, 0]);
  assertClose([x[0], x[3]], [1, 2], 1e-10);
  await assert.rejects(solve(a, [2, 1, 8, 0]), /singular/);
  await assert.rejects(solve(new Triplets(3), [1, 0, 0]), /singular/);
  assert.deepEqual([...(await solve(new Triplets(3), [0, 0, 0])).x], [0, 0, 0]);
});

test("a matrix and a right-hand side near the ends of the range of doubles", async () => {
  const poisson = tripletsOf(await readMatrix("gallery:poisson2d,n=20"));
  const expected = new Random(2).vector(poisson.rows);
  for (const method of ["auto", "spaqr"]) {
    for (const [ofMatrix, ofSolution] of [
      [1e200, 1],
      [1e-200, 1],
      [1e200, 1e-250],
      [1, 1e280],
    ]) {
      const a = poisson.map((i, j, value) => [i, j, value * ofMatrix]);
      const b = times(
        a,
        expected.map((value) => value * ofSolution),
      );
      assertClose(
        (await solve(a, b, { method })).x.map((value) => value / ofSolution),
        expected,
        1e-9,
      );
    }
  }
});

test("a solution too large for a double is no success", async () => {
  await assert.rejects(solve(new Triplets(1).add(0, 0, 1e-200), [1e200]), ConvergenceError);
});

test("complex systems agree with a dense solve", async () => {
  for (const hermitian of [false, true]) {
    const random = new Random(3);
    const real = KINDS[hermitian ? "positive definite" : "zero diagonal"](random, 120);
    const phase = random.vector(real.rows);
    const angles = real.values.map((_, k) =>
      hermitian ? phase[real.rowIndex[k]] - phase[real.columnIndex[k]] : random.uniform(),
    );
    const [re, im] = [Math.cos, Math.sin].map((part) => ({
      ...real,
      values: real.values.map((v, k) => v * part(angles[k])),
    }));
    const whole = Matrix.zeros(240, 240).setSubMatrix(dense(re), 0, 0).setSubMatrix(dense(re), 120, 120);
    whole.setSubMatrix(dense(im), 120, 0).setSubMatrix(dense(im).neg(), 0, 120);
    const b = { rows: 120, columns: 1, values: random.vector(120), imaginary: random.vector(120) };

    const { x, report } = await solve({ ...re, imaginary: im.values }, b, { rtol: 1e-12 });
    const expected = denseSolve(whole, Matrix.columnVector([...b.values, ...b.imaginary])).to1DArray();
    assertClose([...x.values, ...x.imaginary], expected, 1e-8);
    assert.equal(report.steps[0].factorization, hermitian ? "cholesky" : "lu");
  }
});

test("a real matrix takes complex right-hand sides, in blocks, some of them zero", async () => {
  for (const name of ["poisson2d", "advection2d"]) {
    const a = withoutCoords(await readMatrix(`gallery:${name},n=40`));
    const [rows, columns, random] = [a.rows, 7, new Random(4)];
    const b = { rows, columns, values: random.vector(rows * columns), imaginary: random.vector(rows * columns) };
    b.values.fill(0, rows, 2 * rows);
    const { x } = await solve(a, b, { skip: 0 });
    for (const part of ["values", "imaginary"]) {
      for (let c = 0; c < columns; c++) {
        const [xc, bc] = [x, b].map((v) => v[part].subarray(c * rows, (c + 1) * rows));
        if (part === "values" && c === 1) assert.ok(xc.every((value) => value === 0));
        else assertBelow(residual(a, xc, bc), 1e-10, `the residual of column ${c}`);
      }
    }
  }
});

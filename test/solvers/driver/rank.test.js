/** Dependent, weighted and nearly singular problems: x is right, or the report says why it may not be. */
import assert from "node:assert/strict";
import { test } from "node:test";
import { factorize, InputError, readMatrix, solve } from "../../../dist/index.js";
import { assertBelow, assertClose, driftingGrid, floatingGrid, norm, Random, residual } from "../support.js";
import { forEachEntry, times, transposed, Triplets, tripletsOf } from "../support.js";

const fromRows = (rows) => {
  const a = new Triplets(rows.length, rows[0].length);
  rows.forEach((row, i) => row.forEach((value, j) => value !== 0 && a.add(i, j, value)));
  return a;
};
const centred = (x) => {
  const mean = x.reduce((sum, value) => sum + value) / x.length;
  return Float64Array.from(x, (value) => value - mean);
};

/** The differences along the edges of a grid: tall, with the constants as its null space. */
function gradient(n) {
  const a = new Triplets(2 * n * (n - 1), n * n);
  for (let i = 0, row = 0; i < n * n; i++) {
    if (i % n < n - 1) a.add(row, i, -1).add(row++, i + 1, 1);
    if (i + n < n * n) a.add(row, i, -1).add(row++, i + n, 1);
  }
  return a;
}

test("a heavy equation is a constraint, whatever its weight", async () => {
  for (const w of [1e6, 1e9, 1e11, 1e16, 1e100]) {
    const a = fromRows([
      [w, -w],
      [1, 0],
      [0, 1],
    ]);
    const { x, report } = await solve(a, [w, 2, 5]);
    assertClose(x, [4, 3], 1e-6, `x at weight ${w}`);
    assert.equal(report.numericalRank, 2);
  }
});

test("heavy equations that contradict each other are fitted by their own weights", async () => {
  const a = fromRows([
    [1e12, 0, 0],
    [2e12, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
    [0, 1, 1],
  ]);
  assertClose((await solve(a, [1e12, 4e12, 1, 2, 3])).x, [9 / 5, 1, 2], 1e-9);
});

test("a quadratic in Unix seconds keeps its three columns", async () => {
  const steps = Array.from({ length: 40 }, (_, k) => k);
  const a = fromRows(steps.map((k) => [(1.7e9 + 600 * k) ** 2, 1.7e9 + 600 * k, 1]));
  const b = steps.map((k) => 2 + k / 10 - (k * k) / 100);
  const { x, report } = await solve(a, b);
  assertClose(times(a, x), b, 1e-4);
  assert.equal(report.numericalRank, 3);
});

test("where b is orthogonal to the columns, x is zero", async () => {
  const a = fromRows([0, 1, 2, 3].map((t) => [1, t]));
  const leftOver = [-9.999999999999787e-3, -0.1200000000000001, 0.27, -0.14000000000000012];
  const { x, report } = await solve(a, leftOver);
  assertBelow(norm(x), 1e-14);
  assert.match(report.warnings.join(), /orthogonal/);
});

test("dependent columns get the least of the best fits, their rank and a warning, with the same bits on any layout", async () => {
  const a = gradient(50);
  const random = new Random(1);
  const least = centred(random.vector(a.columns));
  const { x, report } = await solve(a, times(a, least), { threads: 1 });
  assertClose(x, least, 1e-7);
  assert.equal(report.numericalRank, a.columns - 1);
  assert.match(report.warnings.join(), /columns are dependent.*rank 2499 of 2500/);
  assert.deepEqual((await solve(a, times(a, least), { ranks: 3, threads: 1 })).x, x);
});

test("a product of thin matrices has its inner size as its rank, tall or wide", async () => {
  const random = new Random(2);
  const [left, right] = [60, 30].map((count) => Array.from({ length: count }, () => random.vector(7)));
  const tall = fromRows(left.map((u) => right.map((v) => u.reduce((sum, value, k) => sum + value * v[k], 0))));
  for (const a of [tall, transposed(tall)]) {
    const least = times(transposed(a), random.vector(a.rows));
    const { x, report } = await solve(a, times(a, least));
    assertClose(x, least, 1e-7);
    assert.equal(report.numericalRank, 7);
  }
});

test("a pure Neumann problem whose b has few digits gets its best fit, and a warning", async () => {
  const a = floatingGrid(60);
  for (const digits of [6, 8]) {
    const b = centred(new Random(3).vector(a.rows)).map((value) => Number(value.toPrecision(digits)));
    for (const options of [{}, { tol: 0 }, { method: "spaqr" }]) {
      const { x, report } = await solve(a, b, options);
      assertBelow(residual(a, x, centred(b)), 1e-9);
      assertClose(x, centred(x), 1e-8);
      assert.match(report.warnings.join(), /singular to working precision/);
      if (digits === 6) assert.match(report.warnings.join(), /outside the range/);
    }
  }
});

/** Enclosed flow on a staggered grid: the pressure is known only up to a constant. */
function stokes(n) {
  const faces = n * (n - 1);
  const a = new Triplets(2 * faces + n * n);
  for (let face = 0; face < 2 * faces; face++) {
    const [i, j] = [(face % faces) % (n - 1), Math.floor((face % faces) / (n - 1))];
    const [cell, step] = face < faces ? [i + n * j, 1] : [j + n * i, n];
    a.add(face, face, 4)
      .addSymmetric(face, 2 * faces + cell, -1)
      .addSymmetric(face, 2 * faces + cell + step, 1);
    if (i > 0) a.addSymmetric(face, face - 1, -1);
    if (j > 0) a.addSymmetric(face, face - (n - 1), -1);
  }
  return a;
}

test("an inexact factor of a singular matrix leaves x of the size of the least", async () => {
  for (const [a, firstFree] of [
    [floatingGrid(90), 0],
    [floatingGrid(170), 0],
    [driftingGrid(120), 0],
    [stokes(110), 2 * 110 * 109],
  ]) {
    for (const seed of [1, 2]) {
      const least = new Random(seed).vector(a.rows);
      least.set(centred(least.subarray(firstFree)), firstFree);
      const { x } = await solve(a, times(a, least));
      assertBelow(norm(x), 3 * norm(least), `|x| with ${a.rows} unknowns`);
    }
  }
});

test("a stiff beam gets its deflection, and a warning", async () => {
  const elements = 1000;
  const h = 1 / elements;
  const k = [
    [12, 6 * h, -12, 6 * h],
    [6 * h, 4 * h * h, -6 * h, 2 * h * h],
    [-12, -6 * h, 12, -6 * h],
    [6 * h, 2 * h * h, -6 * h, 4 * h * h],
  ];
  const a = new Triplets(2 * elements);
  for (let first = -2; first < a.rows - 2; first += 2) {
    k.forEach((row, i) =>
      row.forEach((value, j) => first + Math.min(i, j) >= 0 && a.add(first + i, first + j, value / h ** 3)),
    );
  }
  const b = new Float64Array(a.rows);
  b[a.rows - 2] = 1;
  const { x, report } = await solve(a, b);
  assertClose(x.slice(-2), [1 / 3, 1 / 2], 1e-4);
  assert.equal(report.status, "rounding-limited");
  assert.match(report.warnings.join(), /would change x by/);
});

test("a damp that rounding outweighs draws a warning, and a larger one does not", async () => {
  const random = new Random(4);
  const a = fromRows(Array.from({ length: 40 }, () => random.vector(2)).map(([s, t]) => [s, t, 0.3 * s + 0.7 * t]));
  const b = random.vector(a.rows);
  assert.match((await solve(a, b, { damp: 1e-9 })).report.warnings.join(), /damp 1.0e-9 is too small/);
  assert.deepEqual((await solve(a, b, { damp: 1e-3 })).report.warnings, []);
});

test("hundreds of long rows neither fill the factor nor slow the iteration", async () => {
  const [n, long] = [1500, 200];
  const random = new Random(5);
  const a = new Triplets(n + long, n);
  for (let j = 0; j < n; j++) a.add(j, j, 0.01 + random.uniform());
  for (let i = n; i < a.rows; i++) for (let j = 0; j < n; j++) if (random.uniform() < 0.1) a.add(i, j, random.signed());
  const b = random.vector(a.rows);
  const { x, report } = await solve(a, b);
  assertBelow(residual(a, x, b), 1e-10);
  assertBelow(report.iterations, 10);
  assertBelow(report.factorEntries, n * (long + 50));
});

test("a well-conditioned fit has its full rank, one factor and no warning", async () => {
  const a = await readMatrix("gallery:invpoisson2d,n=40");
  const { report } = await solve(a, new Random(6).vector(a.rows));
  assert.deepEqual([report.numericalRank, report.steps.length, report.warnings], [a.columns, 1, []]);
});

test("a determinant is refused where a pivot was replaced", async (t) => {
  for (const method of ["auto", "spaqr", "lorasp"]) {
    const factor = await factorize(
      fromRows([
        [1, 2],
        [2, 4],
      ]),
      { method, tol: 0 },
    );
    t.after(() => factor.close());
    await assert.rejects(
      factor.logDeterminant(),
      (error) => error instanceof InputError && /replaced/.test(error.message),
    );
  }
});

test("a determinant counts the dense rows that the factor sets aside", async (t) => {
  const n = 200;
  const a = new Triplets(n + 1, n);
  for (let j = 0; j < n; j++) a.add(j, j, 2).add(n, j, 3);
  const factor = await factorize(a, { tol: 0 });
  t.after(() => factor.close());
  assertClose([(await factor.logDeterminant()).log], [n * Math.LN2 + Math.log(1 + (9 * n) / 4) / 2], 1e-9);
  assert.deepEqual(factor.report.warnings, []);
});

test("the determinant of an approximate LU factor draws a warning, and that of an exact one does not", async (t) => {
  const a = tripletsOf(await readMatrix("gallery:helmholtz2d,n=70,ppw=8"));
  for (const tol of [0.1, 0]) {
    const factor = await factorize(a, { tol });
    t.after(() => factor.close());
    await factor.logDeterminant();
    assert.equal(/determinant/.test(factor.report.warnings.join()), tol > 0);
  }
});

test("a covariance that compression makes indefinite never has a negative determinant", async (t) => {
  const n = 600;
  const values = Float64Array.from(
    { length: n * n },
    (_, e) => Math.exp(-((((e % n) - Math.floor(e / n)) / 40) ** 2)) + (e % (n + 1) === 0 ? 1e-6 : 0),
  );
  for (const method of ["hss", "hbs", "rs-ws"]) {
    for (const tol of [1e-2, 1e-3, 1e-4]) {
      const factor = await factorize({ rows: n, columns: n, values }, { method, tol });
      t.after(() => factor.close());
      assert.notEqual((await factor.logDeterminant()).sign, -1);
      assert.match(factor.report.warnings.join(), /determinant/);
    }
  }
});

test("a heavy equation may pin an unknown to zero", async () => {
  for (const w of [1e9, 1e11, 1e16]) {
    const { x } = await solve(
      fromRows([
        [w, 0],
        [1, 1],
        [1, 2],
      ]),
      [0, 4, 3],
    );
    assertClose(x, [0, 2], 1e-12, `x at weight ${w}`);
  }
});

test("the determinant is that of the heavy rows as they are, or is refused", async () => {
  const factorOf = (rows) => factorize(fromRows(rows), { tol: 0 });
  const pinned = await factorOf([
    [1e12, 0],
    [1, 0],
    [0, 3],
  ]);
  assertClose([(await pinned.logDeterminant()).log], [Math.log(3e12)], 1e-12);
  const tied = await factorOf([
    [1e12, 1e12],
    [1, 0],
    [0, 1],
  ]);
  await assert.rejects(tied.logDeterminant(), InputError);
  await Promise.all([pinned.close(), tied.close()]);
});

test("a b that rounding has put outside the range of a large null space gets the least best fit", async () => {
  const [g, random] = [gradient(12), new Random(5)];
  const a = new Triplets(g.rows, g.rows);
  const weights = Array.from({ length: g.columns }, () => 10 ** (random.uniform() - 0.5));
  forEachEntry(g, (i, k, left) => forEachEntry(g, (j, l, right) => k === l && a.add(i, j, left * right * weights[k])));
  const least = times(g, random.vector(g.columns));
  for (const digits of [7, 8, 10]) {
    const { x, report } = await solve(
      a,
      times(a, least).map((value) => Number(value.toPrecision(digits))),
    );
    assertClose(x, least, 1e-4, `x from ${digits} digits`);
    assert.match(report.warnings.join(), /singular/);
  }
});

test("a floating grid whose entries do not add up to zero gets its least solution too", async () => {
  const [grid, random] = [floatingGrid(200), new Random(2)];
  const scale = Array.from({ length: grid.rows }, () => 10 ** random.uniform());
  const a = grid.map((i, j, value) => [i, j, scale[i] * scale[j] * value]);
  const z = scale.map((s) => 1 / s);
  const along = (v) => z.reduce((sum, value, i) => sum + value * v[i], 0) / norm(z) ** 2;
  const noise = random.vector(a.rows);
  const part = along(noise);
  const { x, report } = await solve(
    a,
    noise.map((value, i) => value - part * z[i]),
    { tol: 1e-4 },
  );
  assertBelow((Math.abs(along(x)) * norm(z)) / norm(x), 1e-6, "the part of x in the null space");
  assert.equal(report.numericalRank, a.rows - 1);
});

test("the determinant of a floating grid is doubted, though compression hides its last pivot", async () => {
  const factor = await factorize(floatingGrid(30), { method: "lorasp" });
  await factor.logDeterminant();
  assert.match(factor.report.warnings.join(), /singular/);
  await factor.close();
});

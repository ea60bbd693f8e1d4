import assert from "node:assert/strict";
import { test } from "node:test";
import { factorize, InputError, readMatrix, solve } from "../../../dist/index.js";
import { toeplitzProduct } from "../../../dist/matrix/structured/toeplitz.js";
import { assertBelow, assertClose, minus, Random, residual, withoutCoords } from "../support.js";
import { cauchy, ONE_THREAD, product, residualOf, table, toMatrix } from "./support.js";

const HSS = { method: "hss", ...ONE_THREAD };
const random = new Random(3);
const moduleOf = (parameters) => ({
  kind: "module",
  module: new URL("modules/cauchy.js", import.meta.url),
  size: 200,
  parameters: { n: 200, ...parameters },
});

test("the FFT product is the plain one, for every length and on grids, with columns of unlike size", () => {
  const stencil = (offset) => Math.sin(offset.reduce((sum, k, axis) => sum + k * (axis + 1.3), 1));
  for (const shape of [...Array.from({ length: 40 }, (_, n) => [n + 1]), [8, 5], [3, 4, 6]]) {
    const n = shape.reduce((all, count) => all * count);
    const along = (i, axis) =>
      Math.floor(i / shape.slice(0, axis).reduce((all, count) => all * count, 1)) % shape[axis];
    const entry = (i, j) => stencil(shape.map((_, axis) => along(i, axis) - along(j, axis)));
    const words = random.vector(4 * n).map((value, k) => (k < n ? 1e30 * value : value));
    for (const [form, truth] of [
      ["N", entry],
      ["T", (i, j) => entry(j, i)],
    ]) {
      const [x, y] = [0, 2 * n].map((at) => ({ at, rows: n, columns: 2, stride: n }));
      toeplitzProduct({ heap: { words } }, shape, stencil).multiply(form, x, y);
      for (const at of [0, n])
        assertClose(words.slice(at + 2 * n, at + 3 * n), product(truth, words.slice(at, at + n)), 1e-13);
    }
  }
});

test("each kernel is its formula, on points in any order and with duplicates", async () => {
  const [n, length, scale, nugget] = [250, 0.7, 1.5, 20];
  const [s3, s5] = [Math.sqrt(3) / length, Math.sqrt(5) / length];
  for (const [axes, settings, formula] of [
    [1, { kernel: "laplace" }, (r) => -r / 2],
    [2, { kernel: "laplace" }, (r) => (r === 0 ? 0 : -Math.log(r) / (2 * Math.PI))],
    [3, { kernel: "laplace" }, (r) => (r === 0 ? 0 : 1 / (4 * Math.PI * r))],
    [5, { kernel: "gaussian", length }, (r) => Math.exp((-r * r) / (2 * length * length))],
    [1, { kernel: "matern", length, smoothness: 0.5 }, (r) => Math.exp(-r / length)],
    [2, { kernel: "matern", length }, (r) => (1 + s3 * r) * Math.exp(-s3 * r)],
    [2, { kernel: "matern", length, smoothness: 2.5 }, (r) => (1 + s5 * r + (s5 * r) ** 2 / 3) * Math.exp(-s5 * r)],
  ]) {
    const points = toMatrix(table(n, axes, () => random.uniform()));
    points.setRow(n - 1, points.getRow(0));
    const rows = points.to2DArray();
    const distance = (i, j) => Math.sqrt(rows[i].reduce((sum, x, axis) => sum + (x - rows[j][axis]) ** 2, 0));
    const b = random.vector(n);
    const { x } = await solve({ kind: "kernel", coords: points, scale, nugget, ...settings }, b, HSS);
    assertBelow(
      residualOf((i, j) => scale * formula(distance(i, j)) + (i === j ? nugget : 0), x, b),
      1e-10,
      settings.kernel,
    );
  }
});

test("points are clustered, so shuffling them costs no rank", async () => {
  const times = Float64Array.from(random.permutation(1000), (k) => k / 100);
  const factor = await factorize({ kind: "kernel", kernel: "matern", smoothness: 0.5, coords: times }, HSS);
  // An exponential kernel on a line is a Markov process: one value on each side of a cluster tells all.
  assert.equal(factor.report.compression.largestRank, 2);
  assertClose(
    [(await factor.logDeterminant()).log],
    [999 * Math.log(1 - Math.exp(-0.02))],
    1e-10,
    "the log-determinant",
  );

  await factor.refactor({ kind: "kernel", kernel: "matern", smoothness: 0.5, coords: times, length: 2 });
  await assert.rejects(factor.refactor({ kind: "toeplitz", column: [1] }), /of 1000 rows/);
  await assert.rejects(factor.multiplySquareRoot(times), /no square root/);
  assertClose(
    [(await factor.logDeterminant()).log],
    [999 * Math.log(1 - Math.exp(-0.01))],
    1e-10,
    "the log-determinant",
  );
  await factor.close();
});

test("a module may supply entries, products or both", async () => {
  const b = random.vector(200);
  for (const [offers, method] of [
    ["entries", "hss"],
    ["products", "hbs"],
    ["entries and products", "hss"],
  ]) {
    const { x, report } = await solve(moduleOf({ offers }), b, ONE_THREAD);
    assert.equal(report.method, method);
    assertBelow(residualOf(cauchy, x, b), 1e-10, offers);
  }
});

test("a module may be compiled to CommonJS, and an option that is switched off is no stray one", async () => {
  const a = { kind: "module", module: new URL("modules/compiled.cjs", import.meta.url), size: 50 };
  const { x } = await solve(a, new Float64Array(50).fill(1), { ...ONE_THREAD, rigidBody: false });
  assertClose(x, new Float64Array(50).fill(0.25), 1e-14);
});

test("a module's faults are named, and leave other factors in order", async () => {
  const other = await factorize({ kind: "toeplitz", column: [2, 1] }, ONE_THREAD);
  for (const [a, message, method] of [
    [moduleOf({ fault: "nan" }), /cauchy.js: entry\(5, 7\) failed: it gave NaN/],
    [moduleOf({ fault: "throws" }), /entry\(5, 7\) failed: Error: no such entry\n.*cauchy.js/],
    [moduleOf({ offers: "products", fault: "short" }), /multiply failed: it gave 1 numbers/],
    [moduleOf({ offers: "products", fault: "exits" }), /ended its thread/],
    [moduleOf({ offers: "products", fault: "hangs" }), /never came/],
    [moduleOf({ offers: "products", fault: "one-sided" }), /multiplyTransposed/],
    [moduleOf({ offers: "products" }), /hss needs entries/, "hss"],
    [moduleOf({ offers: "" }), /entry, multiply, or both/],
    [moduleOf({ n: 3 }), /size 3, not 200/],
    [moduleOf({ n() {} }), /a.parameters.n cannot/],
    [{ ...moduleOf({}), module: "absent.js" }, /absent.js/],
  ]) {
    await assert.rejects(factorize(a, { method, ...ONE_THREAD }), { constructor: InputError, message });
  }
  assertClose((await other.solve([3, 3])).x, [1, 1], 1e-14);
  await other.close();
});

test("a complex matrix, an ml-matrix object and a sparse matrix can all be given to a dense method", async () => {
  const n = 150;
  const imaginary = (i, j) => 1 / (1 + Math.abs(i - j));
  const [re, im] = [random.vector(n), random.vector(n)];
  const b = {
    ...table(n, 1, () => 0),
    values: minus(product(cauchy, re), product(imaginary, im)),
    imaginary: minus(
      product(cauchy, im),
      product((i, j) => -imaginary(i, j), re),
    ),
  };
  const { x } = await solve({ ...table(n, n, cauchy), imaginary: table(n, n, imaginary).values }, b, HSS);
  assertClose([...x.values, ...x.imaginary], [...re, ...im], 1e-8);

  assertClose((await solve(toMatrix(table(n, n, cauchy)), product(cauchy, re), HSS)).x, re, 1e-8);
  const [banded, rhs] = [withoutCoords(await readMatrix("gallery:advection2d,n=15")), random.vector(225)];
  assertBelow(residual(banded, (await solve(banded, rhs, HSS)).x, rhs), 1e-10, "the residual");
});

test("a small or oblong whole matrix goes to the sparse methods, whose factors have no product", async () => {
  const factor = await factorize(
    table(3, 2, (i, j) => (i + 1) ** j),
    ONE_THREAD,
  );
  assertClose((await factor.solve([3, 5, 7])).x, [1, 2], 1e-12);
  await assert.rejects(factor.multiply([1, 1, 1]), /dense methods/);
  await factor.close();
});

test("bad descriptions and options are refused by name", async () => {
  const [toeplitz, kernel] = [
    { kind: "toeplitz", column: [2, 1] },
    { kind: "kernel", kernel: "matern", coords: [0, 1] },
  ];
  for (const [a, options, message] of [
    [{ kind: "hankel" }, {}, /a.kind must be/],
    [{ ...toeplitz, row: [3, 1] }, {}, /starts with 2 and the first row with 3/],
    [{ ...toeplitz, row: [2] }, {}, /2 entries, and the first row 1/],
    [{ ...toeplitz, column: [] }, {}, /empty/],
    [{ ...toeplitz, column: [1, NaN] }, {}, /a.column\[1\] is NaN/],
    [{ ...kernel, kernel: "cubic" }, {}, /no kernel "cubic"/],
    [{ ...kernel, smoothness: 2 }, {}, /smoothness must be 0.5, 1.5 or 2.5/],
    [{ ...kernel, length: 0 }, {}, /length must be/],
    [{ ...kernel, lenght: 1 }, {}, /no field lenght/],
    [{ ...kernel, coords: [0, 1e200] }, {}, /point 2 lies past the limit/],
    [{ ...kernel, kernel: "laplace", coords: table(2, 4, (i) => i) }, {}, /1 to 3 coordinates/],
    [{ kind: "gallery", problem: "toeplitz-simple,n=2000000000" }, {}, /limit/],
    [toeplitz, { method: "spand" }, /spand is for sparse matrices/],
    [toeplitz, { skip: 1 }, /no option skip/],
    [toeplitz, { method: "hss", checkpoint: "folder" }, /hss has no option checkpoint/],
    [toeplitz, { coords: [1, 2, 3] }, /3 rows of coordinates/],
    [table(3, 2, () => 1), { method: "hss" }, /square/],
  ]) {
    await assert.rejects(factorize(a, { ...options, ...ONE_THREAD }), { constructor: InputError, message });
  }
});

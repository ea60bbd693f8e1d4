import assert from "node:assert/strict";
import { test } from "node:test";
import { assertBelow, assertClose, minus, norm, Random } from "../../support.js";
import {
  clustered,
  distance,
  logarithmic,
  METHODS,
  petals,
  product,
  table,
  uniform,
  whole,
  withFactor,
} from "./support.js";

const TOL = 1e-7;
const SIZE = 1100;

const KERNELS = {
  laplace: (r, dimension) =>
    r === 0 ? 0 : [-r / 2, -Math.log(r) / (2 * Math.PI), 1 / (4 * Math.PI * r)][dimension - 1],
  gaussian: (r) => Math.exp(-(r * r) / (2 * 0.5 ** 2)),
  matern: (r) => (1 + (Math.sqrt(3) * r) / 0.5) * Math.exp((-Math.sqrt(3) * r) / 0.5),
};

function kernelCase(kernel, points, nugget, factorization = "cholesky") {
  return {
    a: { kind: "kernel", kernel, coords: table(points), nugget, ...(kernel !== "laplace" && { length: 0.5 }) },
    dense: whole(
      points.length,
      (i, j) => KERNELS[kernel](distance(points[i], points[j]), points[0].length) + (i === j) * nugget,
    ),
    factorization,
  };
}

function wholeCase(points, dense, factorization) {
  return { a: dense, dense, coords: points && table(points), factorization };
}

const [curve, plane] = [petals(SIZE), uniform(SIZE, 2)];
const thread = curve.map(([x, y]) => [x, y, x * y]);
const CASES = {
  "the Laplace kernel on scattered points of the plane": () => kernelCase("laplace", plane, 300),
  "the Laplace kernel on a curve in space": () => kernelCase("laplace", thread, 30),
  "a Matérn kernel on clustered and repeated points": () => kernelCase("matern", clustered(SIZE, 2), 1),
  "a Gaussian kernel on a line": () => kernelCase("gaussian", uniform(SIZE, 1), 1),
  "a symmetric indefinite matrix": () =>
    wholeCase(
      curve,
      logarithmic(curve, (i) => (i % 7 === 3 ? -2 : 2)),
      "lu",
    ),
  "an unsymmetric matrix on clustered points": () => {
    const points = clustered(SIZE, 2);
    return wholeCase(
      points,
      logarithmic(
        points,
        () => 3,
        (j) => Math.sin(j),
      ),
      "lu",
    );
  },
  "a matrix without points, whose pivots lie off the diagonal": () =>
    wholeCase(
      undefined,
      whole(SIZE, (i, j) => (i === j ? 0 : (i === (j ^ 1)) * 8 + 1 / (i - j))),
      "lu",
    ),
};

for (const [name, build] of Object.entries(CASES)) {
  test(`product, inverse, solve and determinant match dense ones for ${name}`, async () => {
    const { a, dense, coords, factorization } = build();
    const x = new Random(3).vector(SIZE);
    const b = product(dense, x);
    const exact = await withFactor(dense, { method: "spand", tol: 0 }, (factor) => factor.logDeterminant());
    for (const method of METHODS) {
      await withFactor(a, { method, tol: TOL, coords }, async (factor) => {
        const { steps, levels, compression, warnings } = factor.report;
        assert.equal(steps[0].factorization, factorization);
        assert.deepEqual(warnings, []);
        assertBelow(levels.at(-2).remaining, SIZE / 2, `what ${method} leaves to its last level`);
        const error = norm(minus(await factor.multiply(x), b)) / norm(b);
        assertBelow(error, 30 * TOL, `the error of ${method}`);
        assertBelow(
          Math.abs(Math.log10((compression.errorEstimate + 1e-13) / (error + 1e-13))),
          1,
          `the estimate's distance for ${method}`,
        );
        assertClose(await factor.applyInverse(await factor.multiply(x)), x, 1e-10);

        const solution = await factor.solve(b);
        assertClose(product(dense, solution.x), b, 1e-10);
        assertBelow(solution.report.iterations, 3, `the iterations of ${method}`);
        const { log, sign } = await factor.logDeterminant();
        assertBelow(Math.abs(log - exact.log), SIZE * TOL, `the error of the log-determinant of ${method}`);
        assert.equal(sign, exact.sign);
      });
    }
  });
}

test("the log-determinant of an Ornstein-Uhlenbeck covariance is that of its Markov steps", async () => {
  const times = uniform(20_000, 1).map(([t]) => 50 * t);
  const sorted = Float64Array.from(times).sort();
  const expected = sorted.subarray(1).reduce((sum, t, i) => sum + Math.log(-Math.expm1(-2 * (t - sorted[i]))), 0);
  const a = { kind: "kernel", kernel: "matern", smoothness: 0.5, coords: table(times.map((t) => [t])) };
  const { log } = await withFactor(a, { method: "rs-s", tol: 1e-10 }, (factor) => factor.logDeterminant());
  assertClose([log], [expected], 1e-9);
});

test("the square root times its transpose is the matrix", async () => {
  const size = 500;
  const { a, dense } = kernelCase("matern", petals(size), 0.1);
  const x = new Random(4).vector(size);
  for (const method of METHODS) {
    const identity = whole(size, (i, j) => Number(i === j));
    const root = await withFactor(a, { method, tol: TOL }, (factor) => factor.multiplySquareRoot(identity));
    const transposed = whole(size, (i, j) => root.values[j + i * size]);
    assertClose(product(root, product(transposed, x)), product(dense, x), 30 * TOL);
  }
});

test("an indefinite matrix has no square root", async () => {
  const { a } = kernelCase("gaussian", petals(200), -1);
  await withFactor(a, { method: "rs-s" }, (factor) =>
    assert.rejects(factor.multiplySquareRoot(new Float64Array(200)), /positive definite/),
  );
});

test("one point, points that all coincide, and a tolerance of 0 give the exact factor", async () => {
  const same = (size) => Array.from({ length: size }, () => [2, 5]);
  for (const [points, tol] of [
    [same(1), 1e-3],
    [same(150), 1e-3],
    [petals(300), 0],
  ]) {
    const { a, dense } = kernelCase("gaussian", points, 1);
    const x = new Random(5).vector(points.length);
    for (const method of METHODS)
      assertClose(await withFactor(a, { method, tol }, (factor) => factor.applyInverse(product(dense, x))), x, 1e-11);
  }
});

test("a box whose own block is singular is left to its parent", async () => {
  const size = 512;
  const a = whole(size, (i, j) => Number(i === (j ^ 64)) * (1 + i / size));
  const x = new Random(6).vector(size);
  for (const method of METHODS) {
    await withFactor(a, { method }, async (factor) => {
      assert.equal(factor.report.steps[0].perturbedPivots, 0);
      assertClose(await factor.applyInverse(product(a, x)), x, 1e-9);
    });
  }
});

test("repeated points without a nugget are not solved for values that differ", async () => {
  const { a } = kernelCase("matern", clustered(600, 2), 0);
  await withFactor(a, { method: "rs-s" }, (factor) =>
    assert.rejects(factor.solve(new Random(7).vector(600), { maxIterations: 30 }), /converge/),
  );
});

test("a matrix that does not compress is solved, with a warning", async () => {
  const [size, random] = [2100, new Random(8)];
  const a = whole(size, (i, j) => 30 * (i === j) + random.uniform() - 0.5);
  const b = random.vector(size);
  const { x, report } = await withFactor(a, { method: "rs-s" }, (factor) => factor.solve(b));
  assertClose(product(a, x), b, 1e-10);
  assert.match(report.warnings.join(), /does not compress/);
});

test("a rank limit is obeyed, and the error that it causes is told", async () => {
  const { a } = kernelCase("laplace", plane, 300);
  const { compression, warnings } = await withFactor(
    a,
    { method: "rs-s", tol: 1e-10, maxRank: 5 },
    (factor) => factor.report,
  );
  assert.equal(compression.largestRank, 5);
  assert.match(warnings.join(), /far above tol/);
});

test("points in four dimensions are refused, and so is a dense factor past the memory", async () => {
  const a = whole(10, (i, j) => Number(i === j));
  await assert.rejects(
    withFactor(a, { method: "rs-s", coords: table(uniform(10, 4)) }, () => {}),
    /1 to 3 dimensions/,
  );
  for (const method of METHODS) {
    await assert.rejects(
      withFactor({ kind: "gallery", problem: "square,n=400" }, { method, tol: 0 }, () => {}),
      /limit/,
    );
  }
});

test("auto takes a strong method for a kernel, and for points that fill more than a curve", async () => {
  const onPoints = (points) => [logarithmic(points, () => 1), table(points)];
  for (const [method, a, coords] of [
    ["rs-ws", { kind: "kernel", kernel: "gaussian", nugget: 1, coords: table(uniform(300, 1)) }],
    ["hss", { kind: "kernel", kernel: "gaussian", nugget: 1, coords: table(uniform(300, 4)) }],
    ["rs-ws", ...onPoints(plane)],
    ["hss", ...onPoints(curve)],
    ["hss", ...onPoints(thread)],
    ["rsrs", { kind: "gallery", problem: "slab-schur,n=16" }],
  ]) {
    assert.equal(await withFactor(a, { coords }, (factor) => factor.report.method), method);
  }
});

test("the scale of the matrix and the place of its points do not matter", async () => {
  const points = petals(700);
  const dense = logarithmic(points, () => 1);
  const x = new Random(9).vector(points.length);
  for (const [scale, stretch, shift] of [
    [1e-200, 1e-100, 0],
    [1e200, 1, 1e9],
  ]) {
    const a = { ...dense, values: dense.values.map((value) => scale * value) };
    const coords = table(points.map((point) => point.map((along) => stretch * along + shift)));
    for (const method of METHODS) {
      await withFactor(a, { method, coords }, async (factor) => {
        assertClose(await factor.applyInverse(product(a, x)), x, 1e-5);
        assert.ok(factor.report.compression.largestRank > 0 && factor.report.compression.errorEstimate < 1e-5);
      });
    }
  }
});

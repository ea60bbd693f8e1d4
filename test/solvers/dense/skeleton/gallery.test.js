import assert from "node:assert/strict";
import { test } from "node:test";
import { Matrix, solve } from "ml-matrix";
import { sphereTriangles } from "../../../../dist/matrix/gallery/dense/sphere.js";
import { assertBelow, assertClose, Random } from "../../support.js";
import { distance, product, whole, withFactor } from "./support.js";

const gallery = (problem) => ({ kind: "gallery", problem });
const grid = (n, dimension) =>
  Array.from({ length: n ** dimension }, (_, i) =>
    Array.from({ length: dimension }, (_, axis) => ((Math.floor(i / n ** axis) % n) + 0.5) / n),
  );

for (const [name, n, dimension, green] of [
  ["square", 40, 2, (r) => -Math.log(r) / (2 * Math.PI)],
  ["cube", 11, 3, (r) => 1 / (4 * Math.PI * r)],
]) {
  test(`the ${name} has the Laplace kernel between cells, and its integral over a cell on the diagonal`, async () => {
    const points = grid(n, dimension);
    const centre = Array(dimension).fill(0.5);
    // The midpoint rule, extrapolated from two sizes.
    const [coarse, fine] = [16, 32].map((m) =>
      grid(m, dimension).reduce((sum, y) => sum + green(distance(y, centre) / n) / m ** dimension, 0),
    );
    const mean = (4 * fine - coarse) / 3;
    const a = whole(points.length, (i, j) => (i === j ? mean : green(distance(points[i], points[j]))) / points.length);
    const x = new Random(1).vector(points.length);
    await withFactor(gallery(`${name},n=${n}`), { method: "rs-ws", tol: 1e-8 }, async (factor) => {
      assertClose(await factor.multiply(x), product(a, x), 1e-6);
      assertClose((await factor.solve(product(a, x))).x, x, 1e-5);
    });
  });
}

test("the unit square at 128^2 needs three steps of CG to 1e-12, and the weak passes save memory", async () => {
  const entries = [];
  for (const method of ["rs-s", "rs-ws"]) {
    await withFactor(gallery("square,n=128"), { method, tol: 1e-6 }, async (factor) => {
      const { report } = await factor.solve(await factor.multiply(new Random(2).vector(128 ** 2)), { rtol: 1e-12 });
      assert.equal(report.steps[0].krylov, "cg");
      assertBelow(report.iterations, 3, "the iterations");
      entries.push(report.factorEntries);
    });
  }
  assertBelow(entries[1], 0.75 * entries[0], "the hybrid's entries");
});

test("the double layer on the sphere gives back a harmonic function inside it", async () => {
  const n = 16;
  const triangles = sphereTriangles(n);
  const centroids = triangles.map(([a, b, c]) => a.map((_, axis) => (a[axis] + b[axis] + c[axis]) / 3));
  const harmonic = (x) => 1 / distance(x, [1.2, -1.6, 0]);
  const { x: density, report } = await withFactor(gallery(`sphere,n=${n}`), { method: "rs-ws", tol: 1e-3 }, (factor) =>
    factor.solve(Float64Array.from(centroids, harmonic)),
  );
  assertBelow(report.iterations, 4, "the iterations");
  for (const target of [
    [0, 0, 0],
    [0.3, -0.4, 0],
    [0, 0.3, 0.4],
  ]) {
    const value = triangles.reduce((sum, [a, b, c], j) => {
      const [u, v] = [b, c].map((corner) => corner.map((along, axis) => along - a[axis]));
      const area = [0, 1, 2].map((k) => (u[(k + 1) % 3] * v[(k + 2) % 3] - u[(k + 2) % 3] * v[(k + 1) % 3]) / 2);
      const flux = area.reduce((dot, along, axis) => dot + along * (target[axis] - centroids[j][axis]), 0);
      return sum + (density[j] * flux) / (4 * Math.PI * distance(target, centroids[j]) ** 3);
    }, 0);
    assertClose([value], [harmonic(target)], 3e-3);
  }
});

test("slab-schur is what eliminating the layers of the 7-point Laplacian leaves", async () => {
  const [n, layers] = [5, 3];
  const points = grid(n, 2);
  const layer = new Matrix(points.map((p, i) => points.map((q, j) => (i === j ? 6 : -(distance(p, q) < 1.1 / n)))));
  let complement = layer;
  for (let k = 0; k < layers; k++) complement = Matrix.sub(layer, solve(complement, Matrix.eye(n * n)));
  const x = new Random(3).vector(n * n);
  const y = await withFactor(gallery(`slab-schur,n=${n},layers=${layers}`), { method: "rsrs" }, (factor) =>
    factor.multiply(x),
  );
  assertClose(y, complement.mmul(Matrix.columnVector([...x])).to1DArray(), 1e-12);
});

test("RSRS factors the slab's Schur complement with as many samples at any size", async () => {
  const samples = [];
  for (const n of [32, 64, 128]) {
    await withFactor(gallery(`slab-schur,n=${n}`), { method: "rsrs", tol: 1e-4 }, async (factor) => {
      const { report } = await factor.solve(new Random(4).vector(n * n));
      assertBelow(report.iterations, 5, "the iterations");
      assertBelow(report.compression.errorEstimate, 1e-3, "the error");
      samples.push(report.compression.samples);
    });
  }
  assert.deepEqual(samples, [samples[0], samples[0], samples[0]]);
});

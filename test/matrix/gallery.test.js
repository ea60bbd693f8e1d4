import assert from "node:assert/strict";
import { test } from "node:test";
import { CholeskyDecomposition, EigenvalueDecomposition, inverse, Matrix } from "ml-matrix";
import { readSystem } from "../../dist/matrix/files/read.js";
import { isSymmetric, multiply } from "../../dist/matrix/sparse.js";
import { symmetryOf } from "../../dist/matrix/structure.js";
import { refusal, rowsOf } from "./support.js";

const build = (description) => readSystem(`gallery:${description}`);

/** A applied to the function `field` of the coordinates and the unknown's number. */
async function applied(description, field) {
  const { matrix, coordinates } = await build(description);
  const points = rowsOf(coordinates);
  const u = Float64Array.from(points, field);
  const image = new Float64Array(u.length);
  multiply(matrix, u, image);
  return { points, u, image };
}

function assertClose(found, expected) {
  assert.ok(Math.abs(found - expected) < 1e-11, `${found} is not ${expected}`);
}

test("the lowest sine mode is an eigenvector, with the eigenvalue of the closed form", async () => {
  const angle = Math.PI / 8;
  const lambda = 2 - 2 * Math.cos(angle);
  const eigenvalues = {
    "poisson2d,n=7": 2 * lambda,
    "poisson3d,n=7": 3 * lambda,
    "contrast3d,n=7,contrast=1": 0.3 * lambda,
    "slab,n=7,layers=7,contrast=1,anisotropy=0.5": 0.25 * lambda,
    "biharmonic2d,n=7": (2 * lambda) ** 2,
    "helmholtz2d,n=7,ppw=10": 2 * lambda - (Math.PI / 5) ** 2,
  };
  for (const [description, eigenvalue] of Object.entries(eigenvalues)) {
    const mode = (point) => point.reduce((product, x) => product * Math.sin(angle * (x + 1)), 1);
    const { u, image } = await applied(description, mode);
    u.forEach((value, k) => assertClose(image[k], eigenvalue * value));
  }
});

test("advection differentiates a linear function along the flow", async () => {
  const { points, image } = await applied("advection2d,n=9,velocity=30", ([x, y]) => 5 * x + 4 * y);
  points.forEach((point, k) => point.every((x) => x > 0 && x < 8) && assertClose(image[k], 3 * (5 + 4 / 2)));
});

test("the definite problems are exactly symmetric and have a Cholesky factor", async () => {
  for (const name of ["poisson2d", "poisson3d", "contrast2d", "contrast3d", "slab", "biharmonic2d", "beam"]) {
    for (const n of [1, 2, 3]) {
      const { matrix } = await build(`${name},n=${n}`);
      assert.ok(isSymmetric(matrix) && !matrix.values.includes(0), name);
      assert.ok(new CholeskyDecomposition(new Matrix(rowsOf(matrix))).isPositiveDefinite(), name);
    }
  }
});

test("a high-contrast medium has two phases in blobs, and follows its seed", async () => {
  const { matrix } = await build("contrast2d,n=64");
  const faces = matrix.values.filter((value) => value < 0);
  assert.deepEqual(new Set(faces), new Set([-0.1, -500.05, -1000]));
  const share = (value) => faces.filter((face) => face === value).length / faces.length;
  // Neighbours of a Gaussian field with the correlation exp(-1/4) differ in sign with this probability.
  assert.ok(Math.abs(share(-500.05) - Math.acos(Math.exp(-0.25)) / Math.PI) < 0.02);
  assert.ok(Math.abs(share(-0.1) - share(-1000)) < 0.15);
  assert.deepEqual((await build("contrast2d,n=64,seed=1")).matrix, matrix);
  assert.notDeepEqual((await build("contrast2d,n=64,seed=2")).matrix, matrix);
});

test("a rigid motion strains the beam only next to the clamp", async () => {
  const { points, image } = await applied(
    "beam,n=2",
    ([x, y, z], k) => [1 + 2 * y - z, 3 * z - 2 * x, x - 3 * y][k % 3],
  );
  points.forEach(([x], k) => x > 0 && assertClose(image[k], 0));
  assert.ok(image.some((force) => Math.abs(force) > 0.1));
});

test("a stretched beam stores the energy of Hooke's law", async () => {
  const { u, image } = await applied("beam,n=2,nu=0.25,contrast=7", ([x], k) => (k % 3 === 0 ? x + 1 : 0));
  const constrainedModulus = 0.75 / (1.25 * 0.5);
  assertClose(
    u.reduce((sum, value, k) => sum + value * image[k], 0),
    constrainedModulus * 16 * (1 + 7),
  );
});

function eigenvaluesOf(a) {
  return new EigenvalueDecomposition(a, { assumeSymmetric: true }).realEigenvalues.sort((x, y) => x - y);
}

/** Of -Δ in linear elements on n³ unit bricks, with u = 0 on one wall of each opposite pair. */
function brickEigenvalues(n) {
  const cosines = Array.from({ length: n }, (_, m) => Math.cos(((m + 0.5) * Math.PI) / n));
  const line = cosines.map((cosine) => (6 * (1 - cosine)) / (2 + cosine));
  return line.flatMap((x) => line.flatMap((y) => line.map((z) => x + y + z))).sort((x, y) => x - y);
}

const dense = async (description) => new Matrix(rowsOf((await build(description)).matrix));

test("the indefinite problems are exactly symmetric", async () => {
  for (const name of ["darcy3d", "maxwell3d", "helmholtz-absorbing3d"]) {
    for (const n of [1, 2, 5]) assert.equal(symmetryOf((await build(`${name},n=${n}`)).matrix), "symmetric", name);
  }
});

test("mixed Darcy flow has a negative eigenvalue for each cell, and a positive one for each face", async () => {
  const eigenvalues = eigenvaluesOf(await dense("darcy3d,n=3,width=0.3"));
  assert.deepEqual([eigenvalues.filter((x) => x < -1e-8).length, eigenvalues.filter((x) => x > 1e-8).length], [27, 81]);
});

test("eliminating the fluxes of uniform Darcy flow leaves the eigenvalues of a Laplacian", async () => {
  const a = await dense("darcy3d,n=3,contrast=1");
  const [fluxes, pressures] = [false, true].map((is) => [...Array(a.rows).keys()].filter((k) => (k % 4 === 3) === is));
  const gradient = a.selection(fluxes, pressures);
  const schur = gradient.transpose().mmul(new CholeskyDecomposition(a.selection(fluxes, fluxes)).solve(gradient));
  const expected = brickEigenvalues(3);
  eigenvaluesOf(schur).forEach((found, k) => assertClose(found, 0.1 * expected[k]));
  assert.equal(a.selection(pressures, pressures).norm(), 0);
});

test("a gradient has no curl", async () => {
  const potential = (node) => (node.includes(-1) ? 0 : Math.sin(node[0] + 3 * node[1] ** 2 + 7 * node[0] * node[2]));
  const difference = (node, k) => potential(node) - potential(node.with(k % 3, node[k % 3] - 1));
  const { image } = await applied("maxwell3d,n=5,k=0", difference);
  image.forEach((value) => assertClose(value, 0));
});

test("the cavity has a static mode for each node, and two polarizations of each standing wave", async () => {
  const [curlCurl, shifted] = [await dense("maxwell3d,n=3,k=0"), await dense("maxwell3d,n=3,k=2")];
  const root = inverse(new CholeskyDecomposition(Matrix.sub(curlCurl, shifted).div(4)).lowerTriangularMatrix);
  const expected = [...Array(27).fill(0), ...brickEigenvalues(3).flatMap((lambda) => [lambda, lambda])];
  eigenvaluesOf(root.mmul(curlCurl).mmul(root.transpose())).forEach((found, k) => assertClose(found, expected[k]));
  assert.equal(eigenvaluesOf(shifted).filter((x) => x < 0).length, expected.filter((lambda) => lambda < 4).length);
});

test("absorbing walls add -ik for each face to a Helmholtz operator with cosine modes", async () => {
  const [description, k, angle] = ["helmholtz-absorbing3d,n=6,ppw=10", Math.PI / 5, Math.PI / 6];
  const mode = (point) => point.reduce((product, x) => product * Math.cos(angle * (x + 0.5)), 1);
  const { points, u, image } = await applied(description, mode);
  u.forEach((value, i) => assertClose(image[i], (3 * (2 - 2 * Math.cos(angle)) - k * k) * value));
  const { matrix } = await build(description);
  multiply({ ...matrix, values: matrix.imaginary }, u, image);
  points.forEach((point, i) => assertClose(image[i], -k * point.filter((x) => x === 0 || x === 5).length * u[i]));
});

test("a bad description is refused with what exists", async () => {
  const cases = {
    "poison2d,n=4": /no problem "poison2d".*poisson2d.*beam/,
    "constructor,n=4": /no problem/,
    poisson2d: /n is missing/,
    "poisson2d,n=2.5": /n must be a whole number/,
    "poisson2d,n=": /n must be/,
    "poisson2d,n=3,n=4": /twice/,
    "beam,n=2,rho=1": /no parameter "rho".*n, nu, contrast/,
    "beam,n=2,nu=0.5": /nu must be.*below 0.5/,
    "maxwell3d,n=2,k=-1": /k must be a number from 0/,
    "maxwell3d,n=300": /limit/,
    "poisson3d,n=5000": /limit/,
  };
  for (const [description, message] of Object.entries(cases))
    await assert.rejects(build(description), refusal(message));
});

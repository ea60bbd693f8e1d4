import assert from "node:assert/strict";
import { test } from "node:test";
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { readSystem } from "../../dist/matrix/files/read.js";
import { isSymmetric, multiply } from "../../dist/matrix/sparse.js";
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
    "poisson3d,n=5000": /limit/,
  };
  for (const [description, message] of Object.entries(cases))
    await assert.rejects(build(description), refusal(message));
});

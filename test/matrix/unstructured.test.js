import assert from "node:assert/strict";
import { test } from "node:test";
import { Assembler } from "../../dist/matrix/gallery/assembler.js";
import { measureCell } from "../../dist/matrix/gallery/delaunay.js";
import { curlCurl, elasticity, flow, waves } from "../../dist/matrix/gallery/elements.js";
import { buildProblem, openProblem } from "../../dist/matrix/gallery/index.js";
import { meshSolid } from "../../dist/matrix/gallery/mesh.js";
import { MESH_PROBLEMS } from "../../dist/matrix/gallery/unstructured.js";
import { findEntry, isSymmetric, multiply } from "../../dist/matrix/sparse.js";
import { rowsOf } from "./support.js";

const CUBE = meshSolid({ size: [1, 1, 1], holes: [] }, 1 / 4, 1);
const NO_WALLS = 0;

function assertClose(found, expected) {
  assert.ok(Math.abs(found - expected) < 1e-10, `${found} is not ${expected}`);
}

function assembled(mesh, element) {
  const assembler = new Assembler(mesh, element);
  const all = { first: 0, end: assembler.unknowns };
  return { a: assembler.rows(all), points: rowsOf(assembler.coordinates(all)), ends: assembler.ends };
}

function times(a, u) {
  const image = new Float64Array(a.rows);
  multiply(a, Float64Array.from(u), image);
  return image;
}

const form = (a, v, u = v) => times(a, u).reduce((sum, value, k) => sum + value * v[k], 0);
const sampled = (points, field) => points.map((point, k) => field(...point)[k % 3]);

function volumes({ xyz, cells }) {
  const normals = new Float64Array(12);
  return Array.from({ length: cells.length / 4 }, (_, cell) => measureCell(xyz, cells, cell, normals) / 6);
}

const volumeOf = (mesh) => volumes(mesh).reduce((sum, volume) => sum + Math.abs(volume), 0);

test("the cells fill a box, and their number at a vertex varies", () => {
  assertClose(volumeOf(CUBE), 1);
  const inner = [...CUBE.walls.keys()].filter((vertex) => CUBE.walls[vertex] === 0);
  assert.ok(new Set(inner.map((vertex) => CUBE.cells.filter((corner) => corner === vertex).length)).size > 3);
});

test("each shape has its volume, no sliver or folded cell, and open faces only on its walls", () => {
  const n = 7;
  for (const name of ["bracket", "shell", "cavity", "channel"]) {
    const solid = MESH_PROBLEMS[name].solid({ n });
    const [flat, mesh] = [{ ...solid, bend: undefined }, solid].map((shape) => meshSolid(shape, 1 / n, 3));
    const [x, y, z] = solid.size;
    const exact = z * solid.holes.reduce((area, { radius }) => area - Math.PI * radius ** 2, x * y);
    // A hole's polygon lies inside its circle.
    assert.ok(volumeOf(flat) > exact && volumeOf(flat) < 1.04 * exact, name);
    const bent = volumes(mesh);
    assert.ok(
      volumes(flat).every((volume, cell) => Math.abs(volume) > 0.01 / n ** 3 && volume * bent[cell] > 0),
      name,
    );

    const faces = new Map();
    mesh.cells.forEach((opposite, at) => {
      const face = mesh.cells
        .slice(at & ~3, (at & ~3) + 4)
        .filter((vertex) => vertex !== opposite)
        .join();
      faces.set(face, (faces.get(face) ?? 0) + 1);
    });
    for (const [face, cells] of faces) {
      const isOnWall = face.split(",").reduce((shared, vertex) => shared & mesh.walls[vertex], ~0) !== 0;
      assert.ok(cells === 2 || (cells === 1 && isOnWall), `${name}: ${cells} cells at ${face}`);
    }
  }
});

test("a rigid motion of the unclamped bracket takes no force", () => {
  const mesh = meshSolid(MESH_PROBLEMS.bracket.solid({}), 1 / 5, 1);
  const { a, points } = assembled(mesh, elasticity(mesh, 0.3, NO_WALLS));
  const motion = sampled(points, (x, y, z) => [1 + 2 * y - 3 * z, 4 - 2 * x + 5 * z, 6 + 3 * x - 5 * y]);
  for (const force of times(a, motion)) assertClose(force, 0);
});

test("a quadratic displacement has its exact energy", () => {
  const { a, points } = assembled(CUBE, elasticity(CUBE, 0.3, NO_WALLS));
  const [lambda, mu] = [0.3 / (1.3 * 0.4), 1 / 2.6];
  // The strain has xx = 2x and yz = x / 2, xy = z / 2.
  assertClose(
    form(
      a,
      sampled(points, (x, _, z) => [x * x, x * z, 0]),
    ),
    (4 * lambda + 10 * mu) / 3,
  );
});

test("edge elements give gradients no curl, and a rotation its exact energy", () => {
  const { a, points, ends } = assembled(
    CUBE,
    curlCurl(CUBE, () => 0, NO_WALLS),
  );
  const gradient = points.map((_, edge) => Math.sin(ends[2 * edge + 1]) - Math.sin(ends[2 * edge]));
  for (const value of times(a, gradient)) assertClose(value, 0);

  const along = (edge, axis) => CUBE.xyz[3 * ends[2 * edge + 1] + axis] - CUBE.xyz[3 * ends[2 * edge] + axis];
  const rotation = points.map(([x, y], edge) => x * along(edge, 1) - y * along(edge, 0));
  assertClose(
    form(
      assembled(
        CUBE,
        curlCurl(CUBE, () => -9, NO_WALLS),
      ).a,
      rotation,
    ),
    4 - 9 * (2 / 3),
  );
});

test("the flow's viscosity, convection and divergence are exact on polynomials", () => {
  const { a, points } = assembled(
    CUBE,
    flow(CUBE, () => 7, NO_WALLS),
  );
  const isPressure = (k) => k >= a.rows - CUBE.walls.length;
  const velocity = (field) => sampled(points, field).map((value, k) => (isPressure(k) ? 0 : value));
  const u = velocity((x, y, z) => [x * x, y * z, 0]);
  const v = velocity((x, y) => [x * y, 0, 0]);
  const pressure = points.map(([x], k) => (isPressure(k) ? x : 0));
  assertClose(form(a, v, u), 1 / 2 + 7 / 3);
  assertClose(form(a, pressure, u), -(2 / 3 + 1 / 4));
  assertClose(form(a, u, pressure), -(2 / 3 + 1 / 4));
});

test("the waves' stiffness, mass and absorbing walls are exact on a quadratic", () => {
  const { a, points } = assembled(CUBE, waves(CUBE, 3, NO_WALLS));
  const u = points.map(([x]) => x * x);
  assertClose(form(a, u), 4 / 3 - 9 / 5);
  assertClose(form({ ...a, values: a.imaginary }, u), -3 * (1 + 4 / 5));
});

test("the problems are symmetric to the last bit but for convection, and have no empty row", () => {
  for (const name of [...Object.keys(MESH_PROBLEMS), "cavity,k=0,sigma=1000", "channel,reynolds=100"]) {
    const { matrix } = buildProblem(`gallery:${name},n=5`);
    assert.equal(isSymmetric(matrix), !name.includes("reynolds"), name);
    assert.ok(
      matrix.rowStart.subarray(1).every((end, row) => end > matrix.rowStart[row]),
      name,
    );
    assert.equal(findEntry(matrix, matrix.rows - 1, matrix.rows - 1) < 0, name.startsWith("channel"), name);
  }
});

test("a corner of the channel that no flow reaches has no pressure", () => {
  const { rowStart } = buildProblem("gallery:channel,n=13").matrix;
  assert.ok(rowStart.subarray(1).every((end, row) => end > rowStart[row]));
});

test("a seed names one mesh, and a mesh that is too fine is refused", () => {
  const points = (seed) => buildProblem(`gallery:cavity,n=5,seed=${seed}`).coordinates.values;
  assert.deepEqual(points(2), points(2));
  assert.notDeepEqual(points(2), points(3));
  assert.throws(() => openProblem("gallery:cavity,n=5000"), /vertices is past the limit/);
});

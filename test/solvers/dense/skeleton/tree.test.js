import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { buildTree, cellsWithin } from "../../../../dist/solvers/dense/skeleton/boxes/tree.js";

const LEAF = 3;

/** Multiples of powers of two, so that positions are exact. Many coincide, and they crowd towards 0. */
const pointSets = fc.integer({ min: 1, max: 3 }).chain((dimension) => {
  const coordinate = fc
    .tuple(fc.integer({ min: 0, max: 4 }), fc.integer({ min: 0, max: 12 }))
    .map(([k, e]) => k / 2 ** e);
  const point = fc.array(coordinate, { minLength: dimension, maxLength: dimension });
  return fc
    .array(point, { maxLength: 80, size: "max" })
    .map((points) => [...points, Array(dimension).fill(0), Array(dimension).fill(4)]);
});

function treeOf(points) {
  const values = Float64Array.from(points[0].flatMap((_, axis) => points.map((point) => point[axis])));
  return buildTree({ rows: points.length, columns: points[0].length, values }, LEAF);
}

function holds(check) {
  fc.assert(
    fc.property(pointSets, (points) => check(points, treeOf(points))),
    { seed: 1, numRuns: 60 },
  );
}

const boxesOf = (cells) => [...cells.isBox.keys()].filter((cell) => cells.isBox[cell]);
const pointsIn = (tree, cells, cell) => [...tree.order.subarray(cells.start[cell], cells.end[cell])];

test("the cells around a box hold exactly the points that lie so many widths from it", () => {
  holds((points, tree) => {
    for (const [depth, cells] of tree.depths.entries()) {
      const positions = points.map((point) => point.map((x) => Math.min(2 ** depth - 1, Math.floor(x / cells.width))));
      for (const box of boxesOf(cells)) {
        const own = positions[tree.order[cells.start[box]]];
        for (const steps of [0, 1, 2]) {
          const expected = [...points.keys()].filter((i) =>
            positions[i].every((x, axis) => Math.abs(x - own[axis]) <= steps),
          );
          const found = cellsWithin(cells, box, steps).flatMap((cell) => pointsIn(tree, cells, cell));
          assert.deepEqual(
            found.sort((a, b) => a - b),
            expected,
          );
        }
      }
    }
  });
});

test("every point is in one leaf, which is small unless all its points coincide", () => {
  holds((points, tree) => {
    const leaves = tree.depths.flatMap((cells, depth) => {
      const finer = tree.depths[depth + 1];
      const split = new Set(finer ? boxesOf(finer).map((child) => finer.parent[child]) : []);
      return boxesOf(cells)
        .filter((box) => !split.has(box))
        .map((box) => pointsIn(tree, cells, box));
    });
    assert.deepEqual(
      leaves.flat().sort((a, b) => a - b),
      [...points.keys()],
    );
    for (const leaf of leaves) assert.ok(leaf.length <= LEAF || new Set(leaf.map((i) => String(points[i]))).size === 1);
  });
});

test("boxes that touch differ in colour", () => {
  holds((_, tree) => {
    for (const cells of tree.depths) {
      for (const box of boxesOf(cells)) {
        for (const other of cellsWithin(cells, box, 1, 1)) assert.notEqual(cells.colour[other], cells.colour[box]);
      }
    }
  });
});

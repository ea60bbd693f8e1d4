import assert from "node:assert/strict";
import { test } from "node:test";
import { seededRandom } from "../../dist/matrix/random.js";
import {
  assertValid,
  cellSizes,
  cloud,
  coordinatesOf,
  dissect,
  fill,
  graphOf,
  grid,
  patchOf,
  range,
  serial,
  verticesOf,
} from "./support.js";

function dissected(graph, depth, points, parts) {
  const dissection = dissect(serial, graph, { depth, coordinates: points && coordinatesOf(points), parts });
  assertValid(graph, dissection);
  return dissection;
}

const separatorSizes = (dissection) =>
  range(2 ** dissection.depth - 1).map((t) => verticesOf(dissection, t + 1).length);
const countFronts = ({ startsFront }) => startsFront.reduce((sum, flag) => sum + flag, 0);

test("a 9-point grid is cut by its middle lines, however it is spaced", () => {
  const { graph, points } = grid([31, 31], "box");
  const spacings = [([x, y]) => [x, y], ([x, y]) => [1e-9 * x, 1e9 + y], ([x, y]) => [1.3 ** x, y * y, 7]];
  for (const spacing of spacings) {
    const dissection = dissected(graph, 4, points.map(spacing));
    assert.deepEqual(separatorSizes(dissection), [31, 15, 15, 15, 15, 15, 15, ...Array(8).fill(7)]);
    assert.deepEqual(cellSizes(dissection), Array(16).fill(49));
  }
});

test("the cut crosses the axis with the most points, not the longest one", () => {
  const { graph, points } = grid([9, 101], "box");
  assert.deepEqual(
    separatorSizes(
      dissected(
        graph,
        2,
        points.map(([x, y]) => [1000 * x, y]),
      ),
    ),
    [9, 9, 9],
  );
});

test("a stencil that reaches two steps gets a separator two lines thick", () => {
  const { graph, points } = grid([30, 20], "box", 2);
  const dissection = dissected(graph, 1, points);
  assert.deepEqual(separatorSizes(dissection), [40]);
  assert.deepEqual(cellSizes(dissection), [280, 280]);
});

test("a 7-point cube is cut by its hexagonal section, which has 3/4 of the points of a face", () => {
  const { graph, points } = grid([20, 20, 20]);
  for (const given of [points, points.map((point) => point.map((x) => (x + 1) / 21)), undefined]) {
    assert.ok(separatorSizes(dissected(graph, 1, given))[0] <= 300);
  }
});

test("the unknowns of a mesh node stay together, also where some of their couplings are not stored", () => {
  const { points, edges } = grid([25, 7, 7], "box");
  const pairs = range(9).map((k) => [k % 3, Math.floor(k / 3)]);
  for (const isStored of [() => true, (u, v, i, j) => i === j || (u + v + i + j) % 3 !== 0]) {
    const entries = edges.flatMap(([u, v]) =>
      pairs.filter(([i, j]) => isStored(u, v, i, j)).map(([i, j]) => [3 * u + i, 3 * v + j]),
    );
    for (const given of [points.flatMap((point) => [point, point, point]), undefined]) {
      const separator = verticesOf(dissected(graphOf(3 * points.length, entries), 1, given), 1);
      assert.equal(separator.length, 3 * 49);
      assert.equal(new Set(separator.map((v) => Math.floor(v / 3))).size, 49);
    }
  }
});

test("fill on a k by k grid is within George's 31/4 k^2 log2 k, with good, useless or no coordinates", () => {
  const k = 127;
  const random = seededRandom(1);
  for (const stencil of ["cross", "box"]) {
    const { graph, points } = grid([k, k], stencil);
    const useless = [() => [0, 0], () => [random(), random()], ([x]) => [x], ([x]) => [x, NaN]];
    for (const given of [points, undefined, ...useless.map((place) => points.map(place))]) {
      // The next term of George's count is -73/3 k^2; half of that is left as a margin.
      assert.ok(fill(graph, dissected(graph, 5, given).order) < k * k * ((31 / 4) * Math.log2(k) - 73 / 6));
    }
  }
});

test("a shuffled grid with holes is cut no worse than by a straight line", () => {
  const random = seededRandom(2);
  const { graph, edges } = grid([160, 40], "box");
  const label = range(graph.vertices).map((v) => (v * 2477) % graph.vertices);
  const isHole = label.map(() => random() < 0.1);
  const kept = edges.filter((edge) => !edge.some((v) => isHole[v])).map((edge) => edge.map((v) => label[v]));
  for (const size of separatorSizes(dissected(graphOf(graph.vertices, kept), 2))) assert.ok(size <= 40);
});

test("components are shared out evenly, with no separator", () => {
  const triangles = range(9000).map((v) => [v, v - (v % 3) + ((v + 1) % 3)]);
  for (const edges of [[], triangles]) {
    const dissection = dissected(graphOf(9000, edges), 3);
    assert.deepEqual(separatorSizes(dissection), Array(7).fill(0));
    for (const size of cellSizes(dissection)) assert.ok(Math.abs(size - 9000 / 8) <= 3);
    assert.ok(countFronts(dissection) < 9000 / 6);
  }
});

test("a chain is cut at single vertices, and its fronts are not tiny", () => {
  const { graph } = grid([20000]);
  const dissection = dissected(graph, 4);
  assert.deepEqual(separatorSizes(dissection), Array(15).fill(1));
  assert.ok(countFronts(dissection) < 20000 / 6);
});

test("a binary tree has separators of logarithmic size", () => {
  const tree = graphOf(
    2 ** 14,
    range(2 ** 14).map((v) => [v, v >> 1]),
  );
  for (const size of separatorSizes(dissected(tree, 5))) assert.ok(size <= 14);
});

test("a star is cut at its centre", () => {
  for (const n of [30, 5000]) {
    assert.deepEqual(
      verticesOf(
        dissected(
          graphOf(
            n,
            range(n).map((v) => [7, v]),
          ),
          2,
        ),
        1,
      ),
      [7],
    );
  }
});

test("dense rows join the root, and leave the other separators as they were", () => {
  const { graph, points, edges } = grid([31, 31], "box");
  const n = graph.vertices;
  const bordered = graphOf(n + 2, [...edges, ...range(n).map((v) => [n + (v % 2), v])]);
  const dissection = dissected(bordered, 2, [...points, [0, 0], [3, 30]]);
  assert.deepEqual(separatorSizes(dissection), [33, 15, 15]);
  assert.deepEqual(
    verticesOf(dissection, 1)
      .filter((v) => v >= n)
      .sort(),
    [n, n + 1],
  );
});

test("a clique and an expander, which have no good separator, are still dissected", () => {
  const random = seededRandom(3);
  dissected(
    graphOf(
      200,
      range(200).flatMap((u) => range(u).map((v) => [u, v])),
    ),
    4,
  );
  dissected(
    graphOf(
      5000,
      range(20000).map((k) => [k % 5000, Math.floor(5000 * random())]),
    ),
    4,
  );
});

test("the top of the tree follows the user's parts, whatever their numbers", () => {
  const { graph, points } = grid([40, 10]);
  const numbers = [3, 4, 90, 2e9];
  const parts = Int32Array.from(points, ([x]) => numbers[[5, 12, 30, 40].findIndex((bound) => x < bound)]);
  const dissection = dissected(graph, 3, undefined, parts);
  assert.deepEqual(separatorSizes(dissection).slice(0, 3), [10, 10, 10]);
  for (const cell of range(8)) {
    assert.deepEqual([...new Set(verticesOf(dissection, 8 + cell).map((v) => parts[v]))], [numbers[cell >> 1]]);
  }
});

test("the unknowns of a node are found wherever they lie in the numbering, beside others that have no twin", () => {
  const { graph, edges } = grid([12, 12], "box");
  const n = graph.vertices;
  // Two velocities at each point, and a pressure on each edge, all in a shuffled order.
  const links = edges.filter(([u, v]) => v === u + 1);
  const total = 2 * n + links.length;
  const label = (k) => (k * 101) % total;
  const velocities = (v) => [label(v), label(n + v)];
  const entries = [
    ...edges.flatMap(([u, v]) => velocities(u).flatMap((i) => velocities(v).map((j) => [i, j]))),
    ...links.flatMap((ends, k) => ends.flatMap(velocities).map((i) => [i, label(2 * n + k)])),
  ];
  const { weights } = patchOf(serial, graphOf(total, entries), { depth: 2 }).graph;
  assert.deepEqual([...weights].sort(), [...Array(links.length).fill(1), ...Array(n).fill(2)]);
});

test("coordinates off the lines of a grid change nothing", () => {
  const { graph, points } = cloud(3000, 3, 14, seededRandom(4));
  assert.deepEqual(dissected(graph, 3, points), dissected(graph, 3));
});

test("a region that is too large for one rank is cut as well as a small one", () => {
  const cube = dissect(serial, grid([20, 20, 20]).graph, { depth: 1, gatheredEdges: 2000 });
  assert.ok(separatorSizes(cube)[0] <= 300);
  // A strip of one radius across the square separates it, and holds sqrt(n degree / pi) points on average.
  const { graph } = cloud(20000, 2, 20, seededRandom(5));
  const square = dissect(serial, graph, { depth: 1, gatheredEdges: 2000 });
  assertValid(graph, square);
  assert.ok(separatorSizes(square)[0] < Math.sqrt((20000 * 20) / Math.PI));
  assert.ok(Math.max(...cellSizes(square)) <= 0.75 * 20000);
});

test("minimum degree alone orders a tree and a small plane mesh, but not a solid", () => {
  const random = seededRandom(6);
  const n = 20000;
  const tree = graphOf(
    n,
    range(n).map((v) => [v, Math.floor(v * random())]),
  );
  const [ofTree, ofPlane, ofSolid] = [tree, grid([100, 100]).graph, grid([32, 32, 32]).graph].map((graph) => {
    const dissection = dissect(serial, graph, { depth: 4, mayBeOneCell: true });
    assertValid(graph, dissection);
    return { depth: dissection.depth, fill: fill(graph, dissection.order) };
  });
  assert.deepEqual([ofTree.depth, ofPlane.depth, ofSolid.depth], [0, 0, 4]);
  // A tree's factor needs 2n - 1 entries. Small fronts are joined, and in any order within.
  assert.ok(ofTree.fill < 4 * n);
  assert.ok(ofPlane.fill < 100 * 100 * ((31 / 4) * Math.log2(100) - 73 / 3));
});

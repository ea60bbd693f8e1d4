import assert from "node:assert/strict";
import { Mapping } from "../../dist/partition/cells/mapping.js";
import { localPlacement } from "../../dist/partition/distributed/local-placement.js";
import { dissectDistributed } from "../../dist/partition/distributed/patch.js";
import { placeInteriors } from "../../dist/partition/distributed/placement.js";
import { noHalo } from "../../dist/partition/exchange/halo.js";
import { alone } from "../../dist/partition/exchange/team.js";

export const serial = {
  threads: 1,
  once: (make) => make(),
  forEach(_name, count, task) {
    for (let index = 0; index < count; index++) task(index);
  },
};

export function patchOf(loop, graph, { coordinates, parts, ...options }) {
  return dissectDistributed(alone(loop), { graph, halo: noHalo(graph.vertices), coordinates, parts }, options);
}

/** What a single rank keeps of a placement. */
export function onOneRank(placement) {
  return localPlacement(placement, new Mapping(placement.hierarchy.cellStart, 1));
}

/** The dissection of the graph's own vertices, from where those of its mesh nodes put them. */
export function dissect(loop, graph, options) {
  const patch = patchOf(loop, graph, options);
  return dissectionOf(patch.toOwners(placeInteriors(loop, patch)), patch.dissection.depth);
}

export function dissectionOf(spots, depth) {
  const nodes = range(2 ** (depth + 1)).map(() => []);
  for (let v = 0; v < spots.length / 2; v++) {
    nodes[spots[2 * v] < 0 ? ~spots[2 * v] : 2 ** depth + spots[2 * v]][spots[2 * v + 1] >> 1] = v;
  }
  const [order, begin, end] = [[], [], []];
  (function visit(node) {
    if (node < 2 ** depth) [2 * node, 2 * node + 1].forEach(visit);
    begin[node] = order.length;
    for (const v of nodes[node]) order.push(v);
    end[node] = order.length;
  })(1);
  return { depth, order: Int32Array.from(order), begin, end, startsFront: order.map((v) => spots[2 * v + 1] & 1) };
}

export function graphOf(vertices, edges) {
  const lists = Array.from({ length: vertices }, () => new Set());
  for (const [u, v] of edges) {
    lists[u].add(v);
    lists[v].add(u);
  }
  const start = new Int32Array(vertices + 1);
  lists.forEach((list, v) => (start[v + 1] = start[v] + list.size));
  return { vertices, start, neighbours: Int32Array.from(lists.flatMap((list) => [...list].sort((a, b) => a - b))) };
}

/** Checks all that the type Dissection promises. */
export function assertValid(graph, { depth, order, begin, end, startsFront }) {
  assert.deepEqual(
    order.slice().sort(),
    Int32Array.from(order, (_, k) => k),
  );
  assert.equal(order.length, graph.vertices);
  const nodeOf = new Int32Array(graph.vertices);
  let next = 0;
  (function visit(node) {
    if (node < 2 ** depth) [2 * node, 2 * node + 1].forEach(visit);
    else if (begin[node] < end[node]) assert.equal(startsFront[begin[node]], 1, "a cell starts with a front");
    assert.equal(begin[node], next, "the nodes are in postorder");
    assert.ok(end[node] >= next);
    while (next < end[node]) nodeOf[order[next++]] = node;
  })(1);
  assert.equal(next, graph.vertices);
  for (let v = 0; v < graph.vertices; v++) {
    for (let e = graph.start[v]; e < graph.start[v + 1]; e++) {
      let lower = nodeOf[graph.neighbours[e]];
      if (lower < nodeOf[v]) continue;
      while (lower > nodeOf[v]) lower >>= 1;
      assert.equal(lower, nodeOf[v], "no edge joins unrelated nodes");
    }
  }
}

/** A grid whose points are joined when within `reach` steps: in all for a "cross", along each axis for a "box". */
export function grid(shape, stencil = "cross", reach = 1) {
  const combinations = (ranges) =>
    ranges.reduce((all, values) => all.flatMap((prefix) => values.map((value) => [...prefix, value])), [[]]);
  const points = combinations(shape.map((length) => range(length)));
  const offsets = combinations(shape.map(() => range(2 * reach + 1).map((k) => k - reach))).filter(
    (offset) => stencil === "box" || offset.reduce((sum, step) => sum + Math.abs(step), 0) <= reach,
  );
  const edges = [];
  points.forEach((point, v) => {
    for (const offset of offsets) {
      const other = point.map((x, axis) => x + offset[axis]);
      if (other.some((x, axis) => x < 0 || x >= shape[axis])) continue;
      edges.push([v, other.reduce((index, x, axis) => index * shape[axis] + x, 0)]);
    }
  });
  return { graph: graphOf(points.length, edges), points, edges };
}

/** Random points in a unit cube, joined when near, so that each has about `degree` neighbours. It is numbered at random. */
export function cloud(vertices, dimensions, degree, random) {
  const radius = (degree / vertices / (dimensions === 2 ? Math.PI : (4 * Math.PI) / 3)) ** (1 / dimensions);
  const points = range(vertices).map(() => range(dimensions).map(() => random()));
  const byX = range(vertices).sort((u, v) => points[u][0] - points[v][0]);
  const edges = [];
  byX.forEach((v, k) => {
    for (let j = k; j < vertices && points[byX[j]][0] - points[v][0] < radius; j++) {
      const [p, q] = [points[v], points[byX[j]]];
      if (Math.abs(p[1] - q[1]) < radius && Math.hypot(...p.map((x, axis) => x - q[axis])) < radius)
        edges.push([v, byX[j]]);
    }
  });
  return { graph: graphOf(vertices, edges), points, edges };
}

export function range(length) {
  return Array.from({ length }, (_, k) => k);
}

export function coordinatesOf(points) {
  const columns = points[0].length;
  const values = Float64Array.from(range(columns).flatMap((axis) => points.map((point) => point[axis])));
  return { rows: points.length, columns, values };
}

export function verticesOf({ order, begin, end }, node) {
  return [...order.subarray(begin[node], end[node])];
}

export function cellSizes({ depth, begin, end }) {
  return range(2 ** depth).map((cell) => end[2 ** depth + cell] - begin[2 ** depth + cell]);
}

/** The entries of the Cholesky factor in this order, by walking up the elimination tree from each entry of a row. */
export function fill({ vertices, start, neighbours }, order) {
  const position = new Int32Array(vertices);
  order.forEach((v, k) => (position[v] = k));
  const parent = new Int32Array(vertices).fill(-1);
  const lastRow = new Int32Array(vertices).fill(-1);
  let entries = vertices;
  order.forEach((v, row) => {
    for (const u of neighbours.subarray(start[v], start[v + 1])) {
      for (let column = position[u]; column < row && lastRow[column] !== row; column = parent[column]) {
        lastRow[column] = row;
        entries++;
        if (parent[column] < 0) parent[column] = row;
      }
    }
  });
  return entries;
}

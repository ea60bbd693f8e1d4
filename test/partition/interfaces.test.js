import assert from "node:assert/strict";
import { test } from "node:test";
import { buildProblem } from "../../dist/matrix/gallery/index.js";
import { fromTriplets } from "../../dist/matrix/sparse.js";
import { assignBoundaryEdges } from "../../dist/partition/cells/boundary-edges.js";
import { buildCells } from "../../dist/partition/cells/cells.js";
import { columnGraph, rowsOfColumns } from "../../dist/partition/dissect/column-graph.js";
import { dissect } from "../../dist/partition/dissect/dissect.js";
import { INTERIOR } from "../../dist/partition/cells/interfaces.js";
import { Mapping } from "../../dist/partition/cells/mapping.js";
import { assignRows } from "../../dist/partition/cells/rows.js";
import { shareSeparators } from "../../dist/partition/cells/sharing.js";
import { KINDS } from "../solvers/kinds.js";
import { dense, forEachEntry, Random } from "../solvers/support.js";

const serial = {
  once: (make) => make(),
  forEach: (_, count, task) => Array.from({ length: count }, (_, i) => task(i)),
};
const graphOf = (a) => ({ vertices: a.rows, start: a.rowStart, neighbours: a.columnIndex });
const compressed = (a) => fromTriplets(a.rows, a.columns, a.rowIndex, a.columnIndex, a.values);
const itemsOf = ({ start, items }, s) => [...items.subarray(start[s], start[s + 1])];
const domainsOf = (level, p) => itemsOf(level.sidesOf, p).map((side) => level.sideDomain[side]);

function verticesByCell({ hierarchy: { cellStart }, vertexAt }) {
  return Array.from(cellStart.subarray(1), (end, cell) => [...vertexAt.subarray(cellStart[cell], end)]);
}

test("a grid cut into 4 x 4 boxes has 24 faces between two of them, and 9 corners between four", () => {
  const n = 63;
  const [rowIndex, columnIndex] = [[], []];
  for (let v = 0; v < n * n; v++) {
    for (let w = Math.max(0, v - n - 1); w <= Math.min(n * n - 1, v + n + 1); w++) {
      if (Math.abs((v % n) - (w % n)) <= 1) [rowIndex[rowIndex.length], columnIndex[columnIndex.length]] = [v, w];
    }
  }
  const graph = graphOf(
    fromTriplets(
      n * n,
      n * n,
      rowIndex,
      columnIndex,
      rowIndex.map(() => 1),
    ),
  );
  const dissection = dissect(serial, graph, {
    depth: 4,
    coordinates: buildProblem(`gallery:poisson2d,n=${n}`).coordinates,
  });
  const { levels, interfaceSize } = buildCells(dissection, shareSeparators(graph, dissection)).cells.hierarchy;
  const kinds = Array.from(interfaceSize, (size, p) => `${size} in ${domainsOf(levels[0], p).length}`).sort();
  assert.deepEqual(kinds, [...Array(9).fill("1 in 4"), ...Array(24).fill("15 in 2")]);
});

test("every edge lies in exactly one cell, and interfaces merge as their domains do", () => {
  for (let seed = 0; seed < 40; seed++) {
    const random = new Random(seed);
    const graph = graphOf(compressed(KINDS[seed % 2 ? "saddle point" : "graded mesh"](random, 3 + random.below(600))));
    const depth = random.below(7);
    const dissection = dissect(serial, graph, { depth });
    const sharing = shareSeparators(graph, dissection);
    const { cells, boundary } = buildCells(dissection, sharing);
    const edges = assignBoundaryEdges(graph, sharing, boundary, 2 ** depth);

    const seen = [];
    verticesByCell(cells).forEach((vertices, cell) => {
      const note = (v, w) => {
        assert.ok(vertices.includes(w));
        if (vertices.indexOf(w) > vertices.indexOf(v)) seen.push(Math.min(v, w) * graph.vertices + Math.max(v, w));
      };
      for (const v of vertices.slice(0, cells.hierarchy.interiorSize[cell])) {
        for (const w of graph.neighbours.subarray(graph.start[v], graph.start[v + 1])) note(v, w);
      }
      for (let e = edges.start[cell]; e < edges.start[cell + 1]; e++)
        note(edges.vertex[e], graph.neighbours[edges.position[e]]);
    });
    const all = [];
    for (let v = 0; v < graph.vertices; v++) {
      for (const w of graph.neighbours.subarray(graph.start[v], graph.start[v + 1]))
        if (w > v) all.push(v * graph.vertices + w);
    }
    assert.deepEqual(
      seen.sort((a, b) => a - b),
      all,
    );

    cells.hierarchy.levels.forEach((level, index, levels) => {
      level.parent.forEach((parent, p) => {
        const merged = [...new Set(domainsOf(level, p).map((domain) => domain >> 1))];
        if (parent === INTERIOR) assert.equal(merged.length, 1);
        else assert.deepEqual(domainsOf(levels[index + 1], parent), merged);
        assert.ok(p === 0 || parent >= level.parent[p - 1]);
      });
    });
  }
});

test("the column graph is the pattern of A'A, and each row goes to one cell that has all its columns", () => {
  const { matrix: a } = buildProblem("gallery:invpoisson3d,n=6");
  const rowsOf = rowsOfColumns(a, []);
  const graph = columnGraph(serial, a, rowsOf);
  const sizes = dense(a).abs();
  const product = sizes.transpose().mmul(sizes);
  for (let j = 0; j < a.columns; j++) {
    const expected = product.getRow(j).flatMap((value, i) => (value > 0 ? [i] : []));
    assert.deepEqual(itemsOf({ start: graph.start, items: graph.neighbours }, j), expected);
  }

  const dissection = dissect(serial, graph, { depth: 3 });
  const { rowsOfCell, sharing } = assignRows(a, new Float64Array(a.columns).fill(1), rowsOf, dissection);
  const cellOf = new Map();
  verticesByCell(buildCells(dissection, sharing).cells).forEach((vertices, cell) => {
    for (const row of itemsOf(rowsOfCell, cell)) cellOf.set(row, vertices);
  });
  assert.equal(rowsOfCell.items.length, a.rows);
  forEachEntry(a, (row, column) => assert.ok(cellOf.get(row).includes(column)));
});

test("any number of ranks get equal weight to within a cell, and each domain has one rank", () => {
  const random = new Random(1);
  const cellStart = new Int32Array(65);
  for (let cell = 0; cell < 64; cell++) cellStart[cell + 1] = cellStart[cell] + random.below(100);
  for (const ranks of [1, 2, 3, 5, 7, 12, 100]) {
    const mapping = new Mapping({ cellStart }, ranks);
    for (let rank = 0; rank < ranks; rank++) {
      const weight = cellStart[mapping.firstCell[rank + 1]] - cellStart[mapping.firstCell[rank]];
      assert.ok(Math.abs(weight - cellStart[64] / ranks) <= 100);
    }
    for (let level = 0; level <= 6; level++) {
      const listed = Array.from({ length: ranks }, (_, rank) => mapping.domainsOf(level, rank)).flatMap(
        ({ first, end }, rank) => Array(end - first).fill(rank),
      );
      assert.deepEqual(
        listed,
        Array.from({ length: 64 >> level }, (_, domain) => mapping.rankOf(level, domain)),
      );
    }
  }
});

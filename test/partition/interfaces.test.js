import assert from "node:assert/strict";
import { test } from "node:test";
import { assemble } from "../../dist/matrix/assemble.js";
import { buildProblem } from "../../dist/matrix/gallery/index.js";
import { fromTriplets } from "../../dist/matrix/sparse.js";
import { INTERIOR } from "../../dist/partition/cells/interfaces.js";
import { Mapping } from "../../dist/partition/cells/mapping.js";
import { columnGraph, rowsOfColumns } from "../../dist/partition/dissect/column-graph.js";
import { placeIn } from "../../dist/partition/distributed/local-placement.js";
import { dissectDistributed } from "../../dist/partition/distributed/patch.js";
import { placeVertices } from "../../dist/partition/distributed/square.js";
import { placeColumns } from "../../dist/partition/distributed/tall.js";
import { noHalo } from "../../dist/partition/exchange/halo.js";
import { alone } from "../../dist/partition/exchange/team.js";
import { KINDS } from "../solvers/kinds.js";
import { dense, forEachEntry, Random, tripletsOf } from "../solvers/support.js";
import { onOneRank, serial } from "./support.js";

const job = { ...alone(serial), thread: 0, gather: (value) => [value], broadcast: (value) => value };
const graphOf = (a) => ({ vertices: a.rows, start: a.rowStart, neighbours: a.columnIndex });
const compressed = (a) => fromTriplets(a.rows, a.columns, a.rowIndex, a.columnIndex, a.values);
const itemsOf = ({ start, items }, s) => [...items.subarray(start[s], start[s + 1])];
const domainsOf = (level, p) => itemsOf(level.sidesOf, p).map((side) => level.sideDomain[side]);

function patchOf(graph, depth, coordinates) {
  return dissectDistributed(job, { graph, halo: noHalo(graph.vertices), coordinates }, { depth });
}

function placementOf(graph, depth, coordinates) {
  return placeVertices(job, noHalo(graph.vertices), patchOf(graph, depth, coordinates));
}

/** Also checks that each place of each cell has one vertex. */
function verticesByCell(placement) {
  const { cellStart } = placement.hierarchy;
  const cells = Array.from(cellStart.subarray(1), (end, cell) => Array(end - cellStart[cell]).fill(-1));
  const local = onOneRank(placement);
  for (let v = 0; v < placement.spots.length / 2; v++) {
    const where = placement.spots[2 * v];
    for (const cell of where >= 0 ? [where] : domainsOf(placement.hierarchy.levels[0], ~where)) {
      assert.equal(cells[cell][placeIn(local, cell, v)], -1);
      cells[cell][placeIn(local, cell, v)] = v;
    }
  }
  assert.ok(!cells.flat().includes(-1));
  return cells;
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
  const { levels, interfaceSize } = placementOf(
    graph,
    4,
    buildProblem(`gallery:poisson2d,n=${n}`).coordinates,
  ).hierarchy;
  const kinds = Array.from(interfaceSize, (size, p) => `${size} in ${domainsOf(levels[0], p).length}`).sort();
  assert.deepEqual(kinds, [...Array(9).fill("1 in 4"), ...Array(24).fill("15 in 2")]);
});

test("both ends of every edge have a cell in common, and interfaces merge as their domains do", () => {
  for (let seed = 0; seed < 40; seed++) {
    const random = new Random(seed);
    const graph = graphOf(compressed(KINDS[seed % 2 ? "saddle point" : "graded mesh"](random, 3 + random.below(600))));
    const depth = random.below(7);
    const placement = placementOf(graph, depth);
    const cells = verticesByCell(placement);
    for (let v = 0; v < graph.vertices; v++) {
      for (const w of graph.neighbours.subarray(graph.start[v], graph.start[v + 1])) {
        assert.ok(cells.some((vertices) => vertices.includes(v) && vertices.includes(w)));
      }
    }

    placement.hierarchy.levels.forEach((level, index, levels) => {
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
  const { matrix: mesh } = buildProblem("gallery:invpoisson3d,n=6");
  // Two hubs, whose rows are far longer than the others of their leaves.
  const withHubs = tripletsOf(mesh, mesh.rows + 2, mesh.columns + 200);
  for (let leaf = 0; leaf < 200; leaf++) withHubs.add(mesh.rows + Number(leaf % 3 === 0), mesh.columns + leaf, 1);
  for (let leaf = 0; leaf < 200; leaf += 7)
    withHubs.add(withHubs.rows, leaf, 1).add(withHubs.rows++, mesh.columns + leaf, 1);
  const a = assemble(withHubs);
  const rowsOf = rowsOfColumns(a);
  const graph = columnGraph(serial, a, rowsOf, a.columns);
  const sizes = dense(a).abs();
  const product = sizes.transpose().mmul(sizes);
  for (let j = 0; j < a.columns; j++) {
    const expected = product.getRow(j).flatMap((value, i) => (value > 0 ? [i] : []));
    assert.deepEqual(itemsOf({ start: graph.start, items: graph.neighbours }, j), expected);
  }

  const columnScale = new Float64Array(a.columns).fill(1);
  const placement = placeColumns(job, { a, rowsOf, halo: noHalo(a.columns), columnScale }, patchOf(graph, 3));
  const cells = verticesByCell(placement);
  forEachEntry(a, (row, column) => assert.ok(cells[placement.cellOfRow[row]].includes(column)));
});

test("any number of ranks get equal weight to within a cell, and each domain has one rank", () => {
  const random = new Random(1);
  const cellStart = new Int32Array(65);
  for (let cell = 0; cell < 64; cell++) cellStart[cell + 1] = cellStart[cell] + random.below(100);
  for (const ranks of [1, 2, 3, 5, 7, 12, 100]) {
    const mapping = new Mapping(cellStart, ranks);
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

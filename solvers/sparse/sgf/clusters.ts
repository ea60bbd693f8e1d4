/**
 * The general partition of Gen-All-All (Klockiewicz and Darve, 2020, section 5.2): clusters with no separators between
 * them, which are compressed and merged, and never eliminated.
 *
 * To the levels, a cluster is an interface. Domain c has no interior, and holds the couplings of cluster c to itself and
 * to its neighbours before c. Interfaces are numbered from the last cluster down, so that c is its domain's first side.
 */
import { sharedInt32, sharedUint8 } from "../../../matrix/shared.js";
import { assignBoundaryEdges, type BoundaryEdges } from "../../../partition/cells/boundary-edges.js";
import type { Cells } from "../../../partition/cells/cells.js";
import { INTERIOR, tabulate, type InterfaceLevel } from "../../../partition/cells/interfaces.js";
import { shareSeparators } from "../../../partition/cells/sharing.js";
import { DistinctSetsBuilder } from "../../../partition/graph/distinct-sets.js";
import { positionsByKey, SetsBuilder, sharedCopy, sizeOf, type Sets } from "../../../partition/graph/sets.js";
import type { Dissection, Graph } from "../../../partition/graph/types.js";

/** A separator's vertex joins the first cell that it touches, which on a grid makes boxes. */
function assignClusters(graph: Graph, dissection: Dissection): Int32Array {
  const { depth, order, begin, end } = dissection;
  const clusterOf = new Int32Array(graph.vertices);
  for (let cell = 0, node = 2 ** depth; cell < 2 ** depth; cell++, node++) {
    for (let i = begin[node]; i < end[node]; i++) clusterOf[order[i]] = cell;
  }
  const { vertices, cells } = shareSeparators(graph, dissection);
  vertices.forEach((v, s) => (clusterOf[v] = cells.items[cells.start[s]]));
  return clusterOf;
}

/** Set c has c itself, and the later clusters that `forEachNeighbour` names for it, any number of times. */
function holdersBy(count: number, forEachNeighbour: (c: number, visit: (other: number) => void) => void): Sets {
  const holders = new DistinctSetsBuilder(count);
  const visit = (other: number): void => {
    if (other >= holders.count) holders.add(other);
  };
  for (let c = 0; c < count; c++) {
    visit(c);
    forEachNeighbour(c, visit);
    holders.close();
  }
  return holders;
}

/** `holders` are the domains of each cluster. The last two clusters are eliminated together. */
function buildLevels(holders: Sets): InterfaceLevel[] {
  const { count, start, items } = holders;
  const order = new Int32Array(count).map((_, p) => count - 1 - p);
  const parent = new Int32Array(count).map((_, c) => (count > 2 ? (count - 1 - c) >> 1 : INTERIOR));
  const level = tabulate(count, holders, order, parent);
  if (count === 2) return [level, tabulate(1, new SetsBuilder(0), new Int32Array(0), new Int32Array(0))];
  const merged = holdersBy(count / 2, (c, visit) => {
    for (let i = start[2 * c]; i < start[2 * c + 2]; i++) visit(items[i] >> 1);
  });
  return [level, ...buildLevels(merged)];
}

function placeClusters(levels: InterfaceLevel[], members: Sets): Cells {
  const { domains, firstSide, sideInterface } = levels[0];
  const interfaceSize = sharedCopy(new Int32Array(domains).map((_, p) => sizeOf(members, p)));
  const sideStart = new Int32Array(sideInterface.length + 1);
  sideInterface.forEach((p, side) => (sideStart[side + 1] = sideStart[side] + interfaceSize[p]));
  const vertexAt = sharedInt32(sideStart[sideInterface.length]);
  sideInterface.forEach((p, side) =>
    vertexAt.set(members.items.subarray(members.start[p], members.start[p + 1]), sideStart[side]),
  );
  const cellStart = sharedInt32(domains + 1);
  firstSide.forEach((side, cell) => (cellStart[cell] = sideStart[side]));
  const hierarchy = { levels, interfaceSize, cellStart, interiorSize: sharedInt32(domains) };
  return { hierarchy, vertexAt, startsFront: sharedUint8(vertexAt.length) };
}

/** The dissection must have two cells or more. */
export function clusterWithoutSeparators(graph: Graph, dissection: Dissection): { cells: Cells; edges: BoundaryEdges } {
  const count = 2 ** dissection.depth;
  const clusterOf = assignClusters(graph, dissection);
  const members = positionsByKey(
    clusterOf.map((c) => count - 1 - c),
    count,
  );
  const holders = holdersBy(count, (c, visit) => {
    for (let i = members.start[count - 1 - c]; i < members.start[count - c]; i++) {
      const v = members.items[i];
      for (let e = graph.start[v]; e < graph.start[v + 1]; e++) visit(clusterOf[graph.neighbours[e]]);
    }
  });

  // The first domain that two neighbours have in common is that of the later one.
  const cellsOf = new SetsBuilder(graph.vertices);
  for (const c of clusterOf) {
    for (let i = holders.start[c]; i < holders.start[c + 1]; i++) cellsOf.add(holders.items[i]);
    cellsOf.close();
  }
  const sharing = { vertices: clusterOf.map((_, v) => v), cells: cellsOf };
  const edges = assignBoundaryEdges(graph, sharing, members.items, count);
  return { cells: placeClusters(buildLevels(holders), members), edges };
}

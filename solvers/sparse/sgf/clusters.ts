/**
 * The general partition of Gen-All-All (Klockiewicz and Darve, 2020, section 5.2): clusters with no separators between
 * them, which are compressed and merged, and never eliminated.
 *
 * To the levels, a cluster is an interface. Domain c has no interior, and holds the couplings of cluster c to itself and
 * to its neighbours before c. Interfaces are numbered from the last cluster down, so that c is its domain's first side.
 */
import { sharedInt32 } from "../../../matrix/shared.js";
import { measureHierarchy } from "../../../partition/cells/hierarchy.js";
import { INTERIOR, tabulate, type InterfaceLevel } from "../../../partition/cells/interfaces.js";
import { shareSeparators } from "../../../partition/cells/sharing.js";
import type { Placement } from "../../../partition/distributed/placement.js";
import { DistinctSetsBuilder } from "../../../partition/graph/distinct-sets.js";
import { positionsByKey, SetsBuilder, type Sets } from "../../../partition/graph/sets.js";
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

/** The dissection must have two cells or more. */
export function clusterWithoutSeparators(graph: Graph, dissection: Dissection): Placement {
  const count = 2 ** dissection.depth;
  const clusterOf = assignClusters(graph, dissection);
  const members = positionsByKey(clusterOf, count);
  const holders = holdersBy(count, (c, visit) => {
    for (let i = members.start[c]; i < members.start[c + 1]; i++) {
      const v = members.items[i];
      for (let e = graph.start[v]; e < graph.start[v + 1]; e++) visit(clusterOf[graph.neighbours[e]]);
    }
  });

  const [sizes, spots] = [sharedInt32(count), sharedInt32(2 * graph.vertices)];
  clusterOf.forEach((c, v) => {
    spots[2 * v] = ~(count - 1 - c);
    spots[2 * v + 1] = 2 * sizes[count - 1 - c];
    sizes[count - 1 - c] += graph.weights?.[v] ?? 1;
  });
  return { hierarchy: measureHierarchy(buildLevels(holders), sizes, sharedInt32(count)), spots };
}

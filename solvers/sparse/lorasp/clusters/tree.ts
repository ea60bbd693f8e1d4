/** The partition tree: recursive bisection of the unknowns into small clusters, with no separators between them. */
import { consecutive } from "../../../../matrix/arrays.js";
import { sharedInt32 } from "../../../../matrix/shared.js";
import { AdviceTable } from "../../../../partition/bisect/advice.js";
import { closeGaps } from "./parts.js";
import { noHalo } from "../../../../partition/exchange/halo.js";
import { alone } from "../../../../partition/exchange/team.js";
import { DistinctSetsBuilder } from "../../../../partition/graph/distinct-sets.js";
import { positionsByKey, toSharedSets, type Sets } from "../../../../partition/graph/sets.js";
import type { Graph, Loop } from "../../../../partition/graph/types.js";
import { findNodes } from "../../../../partition/quotient/nodes.js";
import type { Hints } from "../../../prepare/problem.js";
import { Halver, measureHeights, type Halving } from "./halves.js";

/** A cell, which is a subdomain of the first level, has at most 2^this leaves. */
const CELL_HEIGHT = 8;
/** A subdomain has at least 2^this clusters, since most would otherwise lie on its boundary. */
const SUBDOMAIN_HEIGHT = 4;
/** A small matrix gets smaller cells, so that there are still 2^this of them to share out. */
const LEAST_CELL_DEPTH = 4;

/** What every rank knows of the partition. A node at height h has 2^h consecutive leaves. */
export interface Tree {
  readonly depth: number;
  /** Leaf c has the unknowns at the positions from start[c] up to start[c + 1]. */
  readonly start: Int32Array;
  /** For each leaf, the other leaves with which it shares an entry of the matrix. */
  readonly neighbours: Sets;
}

/** The height of the subdomains among clusters of some height. They grow only once they would get too small. */
export function subdomainHeight({ depth }: Tree, height: number): number {
  return Math.min(depth, Math.max(height + SUBDOMAIN_HEIGHT, Math.min(CELL_HEIGHT, depth - LEAST_CELL_DEPTH)));
}

/** A leaf must be wider than the stencil, or its neighbours would be many. */
function leafSize({ vertices, start }: Graph): number {
  const degree = start[vertices] / vertices;
  return degree < 10 ? 32 : degree < 40 ? 64 : 128;
}

function bisectRecursively(loop: Loop, halving: Halving, depth: number): Int32Array {
  const leaves = 2 ** depth;
  const { start, adviceData } = loop.once(() => ({
    start: sharedInt32(leaves + 1).fill(halving.graph.vertices, 1),
    adviceData: sharedInt32(4 * leaves),
  }));
  const adviceOf = new AdviceTable(adviceData);
  const halver = new Halver(halving);
  for (let level = 0; level < depth; level++) {
    const [nodes, span] = [2 ** level, leaves >> level];
    const halve = (index: number): void => {
      const [first, node] = [index * span, nodes + index];
      const { left, advice } = halver.halve(
        { begin: start[first], end: start[first + span], level },
        adviceOf.get(node),
      );
      start[first + span / 2] = start[first] + left;
      adviceOf.setHalves(node, advice);
    };
    loop.forEach("bisect", nodes, halve, () => 0);
  }
  return start;
}

function findNeighbours({ graph, order, path }: Halving, start: Int32Array, depth: number): Sets {
  const leaves = start.length - 1;
  const sets = new DistinctSetsBuilder(leaves);
  for (let leaf = 0; leaf < leaves; leaf++) {
    sets.exclude(leaf);
    for (let k = start[leaf]; k < start[leaf + 1]; k++) {
      for (let e = graph.start[order[k]], end = graph.start[order[k] + 1]; e < end; e++) {
        sets.add(path[graph.neighbours[e]] >>> (32 - depth));
      }
    }
    sets.close();
  }
  return toSharedSets(sets);
}

/** From merged vertices back to the unknowns. It changes `start` to match. */
function expand(order: Int32Array, start: Int32Array, nodeOf: Int32Array): Int32Array {
  const { start: first, items } = positionsByKey(nodeOf, order.length);
  const unknowns = sharedInt32(nodeOf.length);
  for (let leaf = 1, k = 0, next = 0; leaf < start.length; leaf++) {
    for (; k < start[leaf]; k++)
      for (let v = first[order[k]]; v < first[order[k] + 1]; v++) unknowns[next++] = items[v];
    start[leaf] = next;
  }
  return unknowns;
}

/** All threads of `loop` call this together. `order` has the unknown at each position. */
export function buildTree(loop: Loop, whole: Graph, { coordinates, parts }: Hints): { tree: Tree; order: Int32Array } {
  const depth = Math.max(0, Math.round(Math.log2(whole.vertices / leafSize(whole))));
  const heights = coordinates && loop.once(() => measureHeights(whole, coordinates));
  const nodes = heights || parts ? undefined : findNodes(alone(loop), { graph: whole, halo: noHalo(whole.vertices) });
  const graph = nodes?.graph ?? whole;
  const lists = loop.once(() => ({
    parts: parts && closeGaps(parts),
    order: consecutive(0, graph.vertices),
    path: sharedInt32(graph.vertices),
  }));
  const halving = { ...lists, heights, graph };
  const start = bisectRecursively(loop, halving, depth);
  return loop.once(() => {
    const neighbours = findNeighbours(halving, start, depth);
    const order = nodes ? expand(halving.order, start, nodes.holder) : halving.order;
    return { tree: { depth, start, neighbours }, order };
  });
}

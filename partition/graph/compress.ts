/**
 * Merges the unknowns of a mesh node into one weighted vertex (Ashcraft, 1995). With three to a node, that leaves a
 * ninth of the edges. Only consecutive unknowns are merged, which is how finite-element codes number them.
 */
import { sharedInt32, sharedUint8 } from "../../matrix/shared.js";
import type { Dissection, Graph } from "./types.js";

const LARGEST_GROUP = 8;
/** Compression must leave at most this share of the vertices to be worth a copy of the graph. */
const WORTHWHILE = 0.7;
const SAMPLED_BLOCKS = 200;

export interface CompressedGraph {
  readonly graph: Graph;
  /** Vertex g stands for the `weights[g]` original vertices from `first[g]` on. */
  readonly weights: Int32Array;
  readonly first: Int32Array;
}

/** Returns nothing if there is little to merge. */
export function compress(graph: Graph): CompressedGraph | undefined {
  const { vertices } = graph;
  let block = LARGEST_GROUP;
  while (block > 1 && !hasBlocks(graph, block)) block--;
  const startsGroup = new Uint8Array(vertices);
  let groups = 0;
  for (let v = 0, size = 0; v < vertices; v++, size++) {
    if (block > 1 ? v % block !== 0 : v > 0 && size < LARGEST_GROUP && repeatsPrevious(graph, v)) continue;
    startsGroup[v] = 1;
    groups++;
    size = 0;
  }
  return groups < WORTHWHILE * vertices ? quotient(graph, startsGroup, groups) : undefined;
}

/** The dissection of the original graph, from that of the compressed one. */
export function expand(dissection: Dissection, { weights, first }: CompressedGraph): Dissection {
  const groups = weights.length;
  const order = sharedInt32(first[groups]);
  const startsFront = sharedUint8(order.length);
  const position = new Int32Array(groups + 1);
  for (let k = 0, next = 0; k < groups; k++) {
    const group = dissection.order[k];
    startsFront[next] = dissection.startsFront[k];
    for (let v = first[group]; v < first[group + 1]; v++) order[next++] = v;
    position[k + 1] = next;
  }
  const moved = (places: Int32Array): Int32Array => {
    const result = sharedInt32(places.length);
    for (let node = 0; node < places.length; node++) result[node] = position[places[node]];
    return result;
  };
  return { depth: dissection.depth, order, begin: moved(dissection.begin), end: moved(dissection.end), startsFront };
}

function repeatsPrevious({ start, neighbours }: Graph, v: number): boolean {
  const degree = start[v + 1] - start[v];
  if (degree === 0 || degree !== start[v] - start[v - 1]) return false;
  for (let e = start[v]; e < start[v + 1]; e++) if (neighbours[e] !== neighbours[e - degree]) return false;
  return true;
}

/**
 * Whether a sample shows blocks of this size that are mostly full, and whose rows all meet the same blocks. On a regular
 * mesh many entries cancel and are not stored, so the rows of a node differ and `repeatsPrevious` misses them.
 */
function hasBlocks({ vertices, start, neighbours }: Graph, size: number): boolean {
  if (vertices % size !== 0) return false;
  const blockRows = vertices / size;
  const samples = Math.min(blockRows, SAMPLED_BLOCKS);
  let entries = 0;
  let blocks = 0;
  let blocksByRow = 0;
  for (let sample = 0; sample < samples; sample++) {
    const firstRow = size * Math.floor(((sample + 0.5) * blockRows) / samples);
    const lastRowIn = new Map<number, number>();
    for (let v = firstRow; v < firstRow + size; v++) {
      for (let e = start[v]; e < start[v + 1]; e++) {
        const block = Math.floor(neighbours[e] / size);
        if (lastRowIn.get(block) !== v) blocksByRow++;
        lastRowIn.set(block, v);
      }
    }
    entries += start[firstRow + size] - start[firstRow];
    blocks += lastRowIn.size;
  }
  return entries > 0.55 * size * size * blocks && blocksByRow > 0.95 * size * blocks;
}

function quotient(graph: Graph, startsGroup: Uint8Array, groups: number): CompressedGraph {
  const { vertices, start: fineStart, neighbours: fineNeighbours } = graph;
  const first = sharedInt32(groups + 1);
  const weights = sharedInt32(groups);
  const groupOf = new Int32Array(vertices);
  for (let v = 0, group = -1; v < vertices; v++) {
    group += startsGroup[v];
    groupOf[v] = group;
    weights[group]++;
    first[group + 1] = v + 1;
  }
  const start = sharedInt32(groups + 1);
  // Of this upper bound, only the pages that get written take memory.
  const neighbours = sharedInt32(fineStart[vertices]);
  const listedBy = new Int32Array(groups).fill(-1);
  for (let group = 0, next = 0; group < groups; group++) {
    for (let e = fineStart[first[group]], last = fineStart[first[group + 1]]; e < last; e++) {
      const other = groupOf[fineNeighbours[e]];
      if (listedBy[other] === group) continue;
      listedBy[other] = group;
      neighbours[next++] = other;
    }
    start[group + 1] = next;
  }
  return { graph: { vertices: groups, start, neighbours }, weights, first };
}

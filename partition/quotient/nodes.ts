/**
 * Finds the unknowns of each mesh node from the pattern (Ashcraft, 1995). With three to a node, the graph of the nodes
 * has a ninth of the edges. Any grouping gives a valid dissection, so a guess can cost fill but never an answer.
 */
import { graphKernels } from "../../kernels/index.js";
import { sharedInt32 } from "../../matrix/shared.js";
import { globalNumbers, globalOf, totalOf, updateGhosts } from "../exchange/halo.js";
import { transferLists } from "../exchange/lists.js";
import { inChunks, reduce, type Team } from "../exchange/team.js";
import { request } from "../exchange/transfer.js";
import { sharedCopy } from "../graph/sets.js";
import type { Graph } from "../graph/types.js";
import type { LocalGraph } from "./contract.js";
import { quotientBy, scramble, type Quotient } from "./quotient.js";

const LARGEST_NODE = 8;
/** Two unknowns at each point of a 5-point grid have 10 neighbours, and fewer on the rim. */
const LEAST_MEAN_DEGREE = 8;
/** Merging must leave at most this share of the vertices to be worth a copy of the graph. */
const WORTHWHILE = 0.85;
const SAMPLES = 48;
/** So many consecutive rows hold a whole block of any size. */
const WINDOW = 2 * LARGEST_NODE - 1;

/** Nothing if there is little to merge. */
export function findNodes(team: Team, unknowns: LocalGraph): Quotient | undefined {
  const { graph, halo } = unknowns;
  const total = totalOf(halo);
  if (reduce(team, "sum", () => [graph.start[graph.vertices]])[0] <= LEAST_MEAN_DEGREE * total) return undefined;
  const labels = team.once(() => sharedInt32(halo.own));
  const size = blockSize(team, unknowns);
  if (size > 1) {
    inChunks(team, "find nodes", halo.own, (first, end) => {
      for (let v = first; v < end; v++) labels[v] = halo.first + v - ((halo.first + v) % size);
    });
  } else if (labelTwins(team, unknowns, labels) > WORTHWHILE * total) return undefined;
  return quotientBy(team, unknowns, labels);
}

/**
 * The size of the blocks of consecutive unknowns that a sample shows, or 1. Entries that cancel are often not stored, so
 * the rows of a node may differ.
 */
function blockSize(team: Team, { graph: { start, neighbours }, halo }: LocalGraph): number {
  const total = totalOf(halo);
  if (total < WINDOW) return 1;
  const rows = team.once(() =>
    sharedCopy(
      Array.from(
        { length: team.rank === 0 ? SAMPLES * WINDOW : 0 },
        (_, k) => Math.floor(((Math.floor(k / WINDOW) + 0.5) * (total - WINDOW)) / SAMPLES) + (k % WINDOW),
      ),
    ),
  );
  const sample = transferLists<[Int32Array]>(team, request(team, halo.starts, rows), rows.length, {
    allocate: (length) => [sharedInt32(length)],
    lengthOf: (v) => start[v + 1] - start[v],
    write(v, [into], at) {
      for (let e = start[v]; e < start[v + 1]; e++) into[at++] = globalOf(halo, neighbours[e]);
    },
  });
  return reduce(team, "max", () => {
    let size = LARGEST_NODE;
    const sampled = { vertices: rows.length, start: sample.start, neighbours: sample.items[0] };
    while (size > 1 && !(total % size === 0 && hasBlocks(sampled, rows, size))) size--;
    return [size];
  })[0];
}

/** Whether blocks of this size are mostly full, and their rows all meet the same blocks. */
function hasBlocks({ start, neighbours }: Graph, rows: Int32Array, size: number): boolean {
  let [entries, blocks, blocksByRow] = [0, 0, 0];
  for (let window = 0; window < rows.length; window += WINDOW) {
    const first = window + ((size - (rows[window] % size)) % size);
    const met = new Set<number>();
    for (let k = first; k < first + size; k++) {
      for (let e = start[k], last = -1; e < start[k + 1]; e++) {
        const block = Math.floor(neighbours[e] / size);
        if (block === last) continue;
        met.add((last = block));
        blocksByRow++;
      }
    }
    entries += start[first + size] - start[first];
    blocks += met.size;
  }
  return entries > 0.55 * size * size * blocks && blocksByRow > 0.95 * size * blocks;
}

/** Twins are neighbours with the same other neighbours, wherever they lie in the numbering. Returns the number of nodes. */
function labelTwins(team: Team, { graph, halo }: LocalGraph, labels: Int32Array): number {
  const numbers = globalNumbers(team, halo);
  const { keys, hashes, nodes } = team.once(() => {
    const keys = sharedInt32(numbers.length);
    for (let v = 0; v < keys.length; v++) keys[v] = scramble(numbers[v]);
    return { keys, hashes: sharedInt32(numbers.length), nodes: sharedInt32(1) };
  });
  const kernels = graphKernels();
  inChunks(team, "hash rows", halo.own, (begin, end) => kernels.hashRows(graph, keys, { begin, end }, hashes));
  updateGhosts(team, halo, hashes);
  // Many twins, as in a dense block, make several nodes, so that they can still be shared out.
  inChunks(team, "find nodes", halo.own, (begin, end) => {
    Atomics.add(nodes, 0, kernels.labelTwins({ ...graph, numbers, hashes }, LARGEST_NODE, { begin, end }, labels));
  });
  return reduce(team, "sum", () => [nodes[0]])[0];
}

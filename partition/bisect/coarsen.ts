/**
 * Ever coarser graphs of a region, by heavy-edge matching (Karypis and Kumar, 1998). O(edges). They are made once, and
 * serve all regions within it: a coarse edge may have lost its fine ones by then, but no fine edge lacks a coarse one.
 */
import { graphKernels, type ClosedGraph, type Coarse } from "../../kernels/index.js";
import { withSlack, type Subgraph } from "./subgraph.js";

export const COARSEST_VERTICES = 60;
/** Coarsening ends once a round keeps more than this share of the vertices. */
const STALLED = 0.9;
const MOST_LEVELS = 63;
/** The number of levels, and then the vertices of the region and of each level. */
const HEADER = MOST_LEVELS + 2;

/** It lies in two arrays, which threads may share. */
export interface Coarsening {
  readonly words: Int32Array;
  /** The first level's holders, by vertex of the whole graph. */
  readonly holder: Int32Array;
}

/** Enough for a mesh. A graph whose edges shrink more slowly gets fewer levels. */
export function wordsFor(vertices: number, edges: number): number {
  return Math.min(HEADER + 8 * vertices + 4 * edges, 2 ** 31 - 1);
}

export function levelsOf({ words, holder }: Coarsening): Coarse[] {
  let at = HEADER;
  const take = (length: number): Int32Array => words.subarray(at, (at += length));
  return Array.from({ length: words[0] }, (_, level) => {
    const [holders, start] = [take(words[level + 1]), take(words[level + 2] + 1)];
    return { holder: level === 0 ? holder : holders, start, neighbours: take(start[start.length - 1]) };
  });
}

/** One thread's tools. */
export class Coarsener {
  private readonly kernels = graphKernels();
  private spare = new Int32Array(0);

  // Vertices are visited in their given order, not at random, which is kind to the cache.
  coarsen(graph: Subgraph, { words, holder }: Coarsening): void {
    const [size, edges] = [graph.vertices, graph.start[graph.vertices]];
    let at = 0;
    if (this.spare.length < 5 * size + 2 * edges + 3) this.spare = new Int32Array(withSlack(5 * size + 2 * edges + 3));
    const take = (length: number): Int32Array => this.spare.subarray(at, (at += length));
    const [start, items, edgeTo] = [take(size + 1), take(size), take(size)];
    const turns = [0, 1].map(() => ({ weights: take(size), edgeWeights: take(edges + 1) }));
    const heaviest = Math.ceil((3 * graph.totalWeight) / COARSEST_VERTICES);

    words.set([0, size]);
    for (let fine: ClosedGraph = graph, next = HEADER; fine.vertices > COARSEST_VERTICES && words[0] < MOST_LEVELS;) {
      if (next + 2 * fine.vertices + fine.start[fine.vertices] + 2 > words.length) break;
      const pairs = { start, items, holder: words.subarray(next, (next += fine.vertices)) };
      const vertices = this.kernels.match(fine, heaviest, pairs);
      if (vertices > STALLED * fine.vertices) break;
      const coarseStart = words.subarray(next, (next += vertices + 1)).fill(0, 0, 1);
      const coarse = { vertices, start: coarseStart, neighbours: words.subarray(next), ...turns[words[0] % 2] };
      next += this.kernels.contract(
        fine,
        pairs,
        { begin: 0, end: vertices, at: 0 },
        coarse,
        edgeTo.fill(-1, 0, vertices),
      );
      words[++words[0] + 1] = vertices;
      fine = coarse;
    }
    for (let k = 0; words[0] > 0 && k < size; k++) holder[graph.list[k]] = words[HEADER + k];
  }
}

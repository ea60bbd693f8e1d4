import type { Ordering, Region } from "./ordering.js";

/** A thread's private graph, with vertex weights and no loops. Its arrays are reused, and may be longer than needed. */
export class WeightedGraph {
  vertices = 0;
  totalWeight = 0;
  start = new Int32Array(1);
  neighbours = new Int32Array(0);
  weights = new Int32Array(0);

  protected reserve(vertices: number, edges: number): void {
    if (this.weights.length < vertices) {
      this.start = new Int32Array(withSlack(vertices) + 1);
      this.weights = new Int32Array(withSlack(vertices));
    }
    if (this.neighbours.length < edges) this.neighbours = new Int32Array(withSlack(edges));
  }
}

/** Room for a somewhat larger region later. Pages that are never touched cost nothing. */
export function withSlack(length: number): number {
  return Math.min(Math.ceil(1.5 * length), 2 ** 31 - 2);
}

/** The graph of one region, numbered by position in it. */
export class Subgraph extends WeightedGraph {
  /** Bit k is set where a vertex touches the separator k + 1 levels above the region. */
  walls = new Uint8Array(0);

  extract({ graph, weights: givenWeights, order, slot }: Ordering, { begin, end, level }: Region): void {
    const { start: givenStart, neighbours: givenNeighbours } = graph;
    const size = end - begin;
    let edges = 0;
    for (let k = 0; k < size; k++) {
      const v = order[begin + k];
      slot[v] = k;
      edges += givenStart[v + 1] - givenStart[v];
    }
    this.reserve(size, edges);
    if (this.walls.length < size) this.walls = new Uint8Array(withSlack(size));
    const { start, neighbours, weights, walls } = this;
    let next = 0;
    let totalWeight = 0;
    for (let k = 0; k < size; k++) {
      const v = order[begin + k];
      let touched = 0;
      for (let e = givenStart[v], last = givenStart[v + 1]; e < last; e++) {
        const u = slot[givenNeighbours[e]];
        if (u < 0) touched |= level + u < 8 ? 1 << (level + u) : 0;
        else if (u !== k) neighbours[next++] = u;
      }
      start[k + 1] = next;
      walls[k] = touched;
      weights[k] = givenWeights === undefined ? 1 : givenWeights[v];
      totalWeight += weights[k];
    }
    this.vertices = size;
    this.totalWeight = totalWeight;
  }
}

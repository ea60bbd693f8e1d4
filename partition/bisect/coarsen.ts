/** Coarsening by heavy-edge matching (Karypis and Kumar, 1998). O(edges). */
import { WeightedGraph, withSlack } from "./subgraph.js";

const UNMATCHED = -1;

export class CoarseGraph extends WeightedGraph {
  /** For each vertex of the finer graph, the vertex here that holds it. */
  holder = new Int32Array(0);
  private edgeWeights = new Int32Array(0);
  /** The two finer vertices of each vertex; the same one twice if it found no mate. */
  private members = new Int32Array(0);
  private edgeTo = new Int32Array(0);

  /** Becomes `fine` with pairs of neighbours merged, none of them heavier than `weightLimit`. */
  coarsen(fine: WeightedGraph, weightLimit: number): void {
    if (this.holder.length < fine.vertices) {
      this.holder = new Int32Array(withSlack(fine.vertices));
      this.members = new Int32Array(2 * this.holder.length);
      this.edgeTo = new Int32Array(this.holder.length);
    }
    const fineEdgeWeights = fine instanceof CoarseGraph ? fine.edgeWeights : undefined;
    this.vertices = this.match(fine, fineEdgeWeights, weightLimit);
    this.totalWeight = fine.totalWeight;
    this.reserve(this.vertices, fine.start[fine.vertices]);
    if (this.edgeWeights.length < this.neighbours.length) this.edgeWeights = new Int32Array(this.neighbours.length);
    this.contract(fine, fineEdgeWeights);
  }

  // Vertices are visited in their given order, not at random: it is kind to the cache, and a grid stays a grid.
  private match(fine: WeightedGraph, edgeWeights: Int32Array | undefined, weightLimit: number): number {
    const { vertices, start, neighbours, weights } = fine;
    const { holder, members } = this;
    holder.fill(UNMATCHED, 0, vertices);
    let count = 0;
    for (let v = 0; v < vertices; v++) {
      if (holder[v] !== UNMATCHED) continue;
      const room = weightLimit - weights[v];
      let mate = v;
      let bestRating = 0;
      for (let e = start[v], last = start[v + 1]; e < last; e++) {
        const u = neighbours[e];
        if (holder[u] !== UNMATCHED || weights[u] > room) continue;
        const rating = (edgeWeights === undefined ? 1 : edgeWeights[e]) / weights[u];
        if (rating > bestRating) {
          bestRating = rating;
          mate = u;
        }
      }
      holder[v] = holder[mate] = count;
      members[2 * count] = v;
      members[2 * count + 1] = mate;
      count++;
    }
    return count;
  }

  private contract(fine: WeightedGraph, fineEdgeWeights: Int32Array | undefined): void {
    const { start: fineStart, neighbours: fineNeighbours, weights: fineWeights } = fine;
    const { vertices, start, neighbours, weights, edgeWeights, holder, members, edgeTo } = this;
    edgeTo.fill(-1, 0, vertices);
    let next = 0;
    for (let c = 0; c < vertices; c++) {
      const first = next;
      const memberCount = members[2 * c] === members[2 * c + 1] ? 1 : 2;
      weights[c] = 0;
      for (let m = 0; m < memberCount; m++) {
        const v = members[2 * c + m];
        weights[c] += fineWeights[v];
        for (let e = fineStart[v], last = fineStart[v + 1]; e < last; e++) {
          const d = holder[fineNeighbours[e]];
          if (d === c) continue;
          const weight = fineEdgeWeights === undefined ? 1 : fineEdgeWeights[e];
          if (edgeTo[d] >= first) {
            edgeWeights[edgeTo[d]] += weight;
          } else {
            edgeTo[d] = next;
            neighbours[next] = d;
            edgeWeights[next++] = weight;
          }
        }
      }
      start[c + 1] = next;
    }
  }
}

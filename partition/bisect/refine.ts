/**
 * Fiduccia-Mattheyses refinement of a vertex separator. A pass pushes the separator one way only: a vertex leaves it
 * for one side, and its neighbours on the other side enter. The pass climbs over worse states, then returns to the best.
 */
import { IndexedHeap } from "../graph/heap.js";
import type { Bisection } from "./bisection.js";
import { isBalanced, LEFT, RIGHT, SEPARATOR, splitCost } from "./sides.js";
import { withSlack, type WeightedGraph } from "./subgraph.js";

const MOST_PASSES = 12;
const MOST_FRUITLESS_MOVES = 300;

export class Refiner {
  /** The separator's vertices, by how much weight it would gain if they left. */
  private heap = new IndexedHeap(0);
  /** The pass so far: v for a vertex that entered the separator, ~v for one that left. */
  private log = new Int32Array(0);

  refine(graph: WeightedGraph, bisection: Bisection): void {
    if (this.heap.capacity < graph.vertices) {
      this.heap = new IndexedHeap(withSlack(graph.vertices));
      this.log = new Int32Array(2 * this.heap.capacity);
    }
    let growing = bisection.weight[LEFT] < bisection.weight[RIGHT] ? LEFT : RIGHT;
    for (let pass = 0; pass < MOST_PASSES; pass++) {
      if (!this.push(graph, bisection, growing) && pass > 0) break;
      growing = LEFT + RIGHT - growing;
    }
  }

  /** One pass. Returns whether it found a better bisection. */
  private push(graph: WeightedGraph, bisection: Bisection, growing: number): boolean {
    const { start, neighbours, weights, totalWeight } = graph;
    const { side, weight, separator, separatorSize } = bisection;
    const { heap, log } = this;
    const shrinking = LEFT + RIGHT - growing;
    for (let k = 0; k < separatorSize; k++) {
      const v = separator[k];
      let growth = -weights[v];
      for (let e = start[v], last = start[v + 1]; e < last; e++) {
        if (side[neighbours[e]] === shrinking) growth += weights[neighbours[e]];
      }
      heap.offer(v, growth);
    }

    const patience = Math.min(3 * separatorSize, MOST_FRUITLESS_MOVES);
    let grown = weight[growing];
    let shrunk = weight[shrinking];
    let bestCost = bisection.cost;
    let bestLength = 0;
    let length = 0;
    for (let fruitless = 0; heap.size > 0 && fruitless < patience; fruitless++) {
      const v = heap.pop();
      if (!isBalanced(grown + weights[v], 0, totalWeight - grown - weights[v])) break;
      side[v] = growing;
      grown += weights[v];
      log[length++] = ~v;
      for (let e = start[v], last = start[v + 1]; e < last; e++) {
        const u = neighbours[e];
        if (side[u] !== shrinking) continue;
        shrunk -= weights[u];
        log[length++] = u;
        this.admit(graph, side, u);
      }
      const cost = splitCost(grown, shrunk, totalWeight - grown - shrunk);
      if (cost < bestCost) {
        bestCost = cost;
        bestLength = length;
        weight[growing] = grown;
        weight[shrinking] = shrunk;
        fruitless = -1;
      }
    }
    heap.clear();

    while (length > bestLength) {
      const entry = log[--length];
      if (entry < 0) side[~entry] = SEPARATOR;
      else side[entry] = shrinking;
    }
    if (length > 0) this.relist(bisection, length);
    weight[SEPARATOR] = totalWeight - weight[LEFT] - weight[RIGHT];
    return length > 0;
  }

  /** Takes u into the separator, which makes it cheaper for its neighbours there to leave. */
  private admit({ start, neighbours, weights }: WeightedGraph, side: Uint8Array, u: number): void {
    const heap = this.heap;
    const shrinking = side[u];
    side[u] = SEPARATOR;
    let growth = -weights[u];
    for (let e = start[u], last = start[u + 1]; e < last; e++) {
      const w = neighbours[e];
      if (side[w] === shrinking) growth += weights[w];
      else if (side[w] === SEPARATOR) heap.offer(w, heap.keyOf(w) - weights[u]);
    }
    heap.offer(u, growth);
  }

  private relist(bisection: Bisection, logLength: number): void {
    const { side, separator, separatorSize } = bisection;
    const log = this.log;
    let size = 0;
    for (let k = 0; k < separatorSize; k++) {
      if (side[separator[k]] === SEPARATOR) separator[size++] = separator[k];
    }
    for (let k = 0; k < logLength; k++) {
      if (log[k] >= 0 && side[log[k]] === SEPARATOR) separator[size++] = log[k];
    }
    bisection.separatorSize = size;
  }
}

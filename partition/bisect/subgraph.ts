import { graphKernels, type ClosedGraph } from "../../kernels/index.js";
import type { Ordering, Region } from "./ordering.js";

/** A thread's private graph. Its arrays are reused, and may be longer than needed. */
export class WeightedGraph implements ClosedGraph {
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
  list: Int32Array = new Int32Array(0);
  /** Bit k is set where a vertex touches the separator k + 1 levels above the region. */
  walls = new Uint8Array(0);
  private readonly kernels = graphKernels();

  extract({ graph, order, slot }: Ordering, { begin, end, level }: Region): void {
    const list = (this.list = order.subarray(begin, end));
    const holdsAnyRegion = this.neighbours.length >= graph.neighbours.length;
    this.reserve(list.length, holdsAnyRegion ? 0 : countEdges(graph.start, list));
    if (this.walls.length < list.length) this.walls = new Uint8Array(withSlack(list.length));
    this.vertices = list.length;
    this.totalWeight = this.kernels.extract(graph, { list, slot, level }, this, this.walls);
  }
}

export function countEdges(start: Int32Array, list: Int32Array): number {
  return graphKernels().countItems(start, list);
}

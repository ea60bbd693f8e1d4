/** Separators from the levels of a breadth-first search (George and Liu, 1978). O(edges). */
import { graphKernels, isBalanced, LEFT, RIGHT, type Search } from "../../kernels/index.js";
import type { Bisection } from "./bisection.js";
import { withSlack, type Subgraph, type WeightedGraph } from "./subgraph.js";

export class Sweeper implements Search {
  queue = new Int32Array(0);
  seen = new Uint8Array(0);
  levelEnd = new Int32Array(0);
  levelWeight = new Int32Array(0);
  /** After `splitComponents`, a vertex on the rim of the heaviest component. */
  farVertex = 0;
  private readonly kernels = graphKernels();

  /** Fills the queue with all vertices, and returns the number of levels. */
  searchAll(graph: WeightedGraph): number {
    this.reserve(graph);
    this.queue[0] = 0;
    return this.kernels.search(graph, 1, Infinity, this);
  }

  /** Shares the connected components out between the sides. Returns whether that is even enough to need no separator. */
  splitComponents(graph: WeightedGraph, bisection: Bisection): boolean {
    const levels = this.searchAll(graph);
    let heaviestWeight = 0;
    let heaviest = [0, 0];
    this.forEachComponent(levels, (first, end, weight) => {
      if (weight > heaviestWeight) [heaviestWeight, heaviest] = [weight, [first, end]];
    });
    this.farVertex = this.queue[heaviest[1] - 1];
    if (!isBalanced(heaviestWeight, 0, graph.totalWeight - heaviestWeight)) return false;

    bisection.reset(graph);
    const take = (first: number, end: number): void => {
      for (let k = first; k < end; k++) bisection.take(this.queue[k], graph.weights[this.queue[k]], LEFT);
    };
    take(heaviest[0], heaviest[1]);
    this.forEachComponent(levels, (first, end, weight) => {
      if (first !== heaviest[0] && bisection.weight[LEFT] + weight < bisection.weight[RIGHT]) take(first, end);
    });
    return true;
  }

  fromVertex(graph: WeightedGraph, seed: number, bisection: Bisection): void {
    this.sweep(graph, seed, bisection);
  }

  /** Sweeps from all vertices along an earlier separator, for a cut parallel to it. False if there are none. */
  fromWall(graph: Subgraph, wall: number, bisection: Bisection): boolean {
    return this.sweep(graph, ~wall, bisection);
  }

  private sweep(graph: WeightedGraph, seed: number, bisection: Bisection): boolean {
    this.reserve(graph);
    bisection.reserve(graph.vertices);
    bisection.separatorSize = this.kernels.sweep(graph, seed, this, bisection);
    return bisection.separatorSize >= 0;
  }

  private forEachComponent(levels: number, visit: (first: number, end: number, weight: number) => void): void {
    const { levelEnd, levelWeight } = this;
    for (let level = 0, first = 0; level < levels; level++) {
      let weight = 0;
      while (level < levels && levelWeight[level] > 0) weight += levelWeight[level++];
      visit(first, (first = levelEnd[level - 1]), weight);
    }
  }

  private reserve({ vertices }: WeightedGraph): void {
    if (this.seen.length >= vertices) return;
    this.seen = new Uint8Array(withSlack(vertices));
    this.queue = new Int32Array(this.seen.length + 1);
    this.levelEnd = new Int32Array(2 * this.seen.length);
    this.levelWeight = new Int32Array(2 * this.seen.length);
  }
}

/** Multilevel vertex separators (Karypis and Kumar, 1998): bisect a coarse graph, and refine on the way back. O(edges). */
import { graphKernels, type Coarse, type Excerpt } from "../../kernels/index.js";
import { Bisection } from "./bisection.js";
import { COARSEST_VERTICES } from "./coarsen.js";
import { WeightedGraph, withSlack } from "./subgraph.js";
import type { Sweeper } from "./sweep.js";

const SEEDS = 5;

/** The part of a coarse graph that holds a region. */
class CoarseExcerpt extends WeightedGraph {
  list = new Int32Array(0);
  /** For each vertex of the finer excerpt. */
  holder = new Int32Array(0);
  readonly trial = new Bisection();
  private slot = new Int32Array(0);
  private readonly kernels = graphKernels();

  restrict(coarse: Coarse, fine: Excerpt & WeightedGraph): void {
    const vertices = coarse.start.length - 1;
    this.reserve(vertices, coarse.neighbours.length);
    if (this.slot.length < vertices) {
      this.slot = new Int32Array(withSlack(vertices)).fill(-1);
      this.list = new Int32Array(this.slot.length);
    }
    if (this.holder.length < fine.vertices) this.holder = new Int32Array(withSlack(fine.vertices));
    this.vertices = this.kernels.restrict(coarse, fine, this.slot, this, this.holder);
    this.totalWeight = fine.totalWeight;
  }
}

export class MultilevelBisector {
  private readonly excerpts: CoarseExcerpt[] = [];

  constructor(private readonly sweeper: Sweeper) {}

  /** `levels` is a coarsening of a graph that has all of this one. The left grows from `seed`, if that is given. */
  bisect(graph: Excerpt & WeightedGraph, levels: readonly Coarse[], result: Bisection, seed?: number, level = 0): void {
    const coarse = (this.excerpts[level] ??= new CoarseExcerpt());
    const { trial } = coarse;
    if (graph.vertices > COARSEST_VERTICES && level < levels.length) {
      coarse.restrict(levels[level], graph);
      this.bisect(coarse, levels, trial, seed === undefined ? seed : coarse.holder[seed], level + 1);
      result.project(trial, coarse.holder, graph.vertices);
      return result.refine(graph);
    }
    for (let k = 0; k < (seed === undefined ? SEEDS : 1); k++) {
      this.sweeper.fromVertex(graph, seed ?? Math.floor((k * (graph.vertices - 1)) / (SEEDS - 1)), trial);
      trial.refine(graph);
      if (k === 0 || trial.cost < result.cost) result.swap(trial);
    }
  }
}

/** Multilevel vertex separators (Karypis and Kumar, 1998): coarsen, bisect, and refine on the way back. O(edges). */
import { Bisection } from "./bisection.js";
import { CoarseGraph } from "./coarsen.js";
import type { Refiner } from "./refine.js";
import type { WeightedGraph } from "./subgraph.js";
import type { Sweeper } from "./sweep.js";

const COARSEST_VERTICES = 60;
/** Coarsening ends once a round keeps more than this share of the vertices. */
const STALLED = 0.9;
const SEEDS = 5;

export class MultilevelBisector {
  private readonly graphs: CoarseGraph[] = [];
  private readonly trials: Bisection[] = [];

  constructor(
    private readonly sweeper: Sweeper,
    private readonly refiner: Refiner,
  ) {}

  bisect(graph: WeightedGraph, result: Bisection, level = 0): void {
    const trial = (this.trials[level] ??= new Bisection());
    if (graph.vertices > COARSEST_VERTICES) {
      const coarse = (this.graphs[level] ??= new CoarseGraph());
      coarse.coarsen(graph, Math.ceil((3 * graph.totalWeight) / COARSEST_VERTICES));
      if (coarse.vertices <= STALLED * graph.vertices) {
        this.bisect(coarse, trial, level + 1);
        result.project(trial, coarse.holder, graph.vertices);
        this.refiner.refine(graph, result);
        return;
      }
    }
    for (let seed = 0; seed < SEEDS; seed++) {
      this.sweeper.fromVertex(graph, Math.floor((seed * (graph.vertices - 1)) / (SEEDS - 1)), trial);
      this.refiner.refine(graph, trial);
      if (seed === 0 || trial.cost < result.cost) result.swap(trial);
    }
  }
}

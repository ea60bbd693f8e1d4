/**
 * Bisection from the graph alone. Sweeps are cheap, and give flat separators on regular meshes; the multilevel method
 * is good on any graph. The two compete, and where the sweeps win they go on alone for some levels.
 */
import { Bisection } from "./bisection.js";
import { MultilevelBisector } from "./multilevel.js";
import type { Ordering, Region } from "./ordering.js";
import { Refiner } from "./refine.js";
import { Subgraph } from "./subgraph.js";
import { Sweeper } from "./sweep.js";

const TRUSTED_LEVELS = 3;
const WALLS = 3;
const SMALLEST_MULTILEVEL = 100;

export class AlgebraicBisector {
  private readonly graph = new Subgraph();
  private readonly sweeper = new Sweeper();
  private readonly refiner = new Refiner();
  private readonly multilevel = new MultilevelBisector(this.sweeper, this.refiner);
  private readonly best = new Bisection();
  private readonly trial = new Bisection();

  constructor(private readonly ordering: Ordering) {}

  get side(): Uint8Array {
    return this.best.side;
  }

  /** Fills `side`. `trust` is the number of levels for which sweeps go on alone; returns that of the two halves. */
  bisect(region: Region, trust: number): number {
    const { graph, sweeper, refiner, best, trial } = this;
    graph.extract(this.ordering, region);
    if (sweeper.splitComponents(graph, best)) return trust;

    sweeper.fromVertex(graph, sweeper.farVertex, best);
    for (let wall = 0; wall < WALLS; wall++) {
      if (sweeper.fromWall(graph, wall, trial) && trial.cost < best.cost) best.swap(trial);
    }
    refiner.refine(graph, best);
    if (trust > 0) return trust - 1;
    if (graph.vertices < SMALLEST_MULTILEVEL) return 0;

    this.multilevel.bisect(graph, trial);
    if (best.cost <= trial.cost) return TRUSTED_LEVELS;
    best.swap(trial);
    return 0;
  }

  /** Fills `side` with a refinement of a bisection that was found by other means. */
  improve(region: Region, side: Uint8Array): void {
    const { graph, best } = this;
    graph.extract(this.ordering, region);
    best.reset(graph);
    for (let v = 0; v < graph.vertices; v++) best.take(v, graph.weights[v], side[v]);
    this.refiner.refine(graph, best);
  }
}

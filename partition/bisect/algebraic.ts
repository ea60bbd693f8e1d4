/**
 * Bisection from the graph alone. Sweeps are cheap, and give flat separators on regular meshes; the multilevel method
 * is good on any graph. The two compete, and where the sweeps win they go on alone for some levels.
 */
import { NO_TRUST, type Advice } from "./advice.js";
import { Bisection } from "./bisection.js";
import { MultilevelBisector } from "./multilevel.js";
import type { Ordering, Region } from "./ordering.js";
import { Refiner } from "./refine.js";
import { SEPARATOR } from "./sides.js";
import { Subgraph } from "./subgraph.js";
import { Sweeper } from "./sweep.js";

const TRUSTED_LEVELS = 3;
const WALLS = 3;
const SMALLEST_MULTILEVEL = 250;
const SMALLEST_CHALLENGED = 4000;

/** The separators of a mesh shrink with its regions, on average by 0.7 a level in 2D and 0.63 in 3D. */
function shrink(weight: number): number {
  return Math.ceil(0.85 * weight);
}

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

  /** Fills `side`, and returns the advice for the two halves. */
  bisect(region: Region, { trustedLevels, trustedWeight }: Advice): Advice {
    const { graph, best, trial } = this;
    graph.extract(this.ordering, region);
    this.sweep();
    const weight = best.weight[SEPARATOR];
    if (trustedLevels > 0 && weight <= trustedWeight) {
      return { useCoordinates: false, trustedLevels: trustedLevels - 1, trustedWeight: shrink(trustedWeight) };
    }
    if (best.separatorSize <= 1 || graph.vertices < SMALLEST_MULTILEVEL) return NO_TRUST;

    this.multilevel.bisect(graph, trial);
    if (best.cost <= trial.cost)
      return { useCoordinates: false, trustedLevels: TRUSTED_LEVELS, trustedWeight: shrink(weight) };
    best.swap(trial);
    return NO_TRUST;
  }

  /** Fills `side` with a refinement of a bisection that was found by other means, or with a sweep that beats it. */
  improve(region: Region, side: Uint8Array): void {
    const { graph, best, trial } = this;
    graph.extract(this.ordering, region);
    const challenged = graph.vertices >= SMALLEST_CHALLENGED;
    if (challenged) this.sweep();
    trial.reset(graph);
    for (let v = 0; v < graph.vertices; v++) trial.take(v, graph.weights[v], side[v]);
    this.refiner.refine(graph, trial);
    if (!challenged || trial.cost <= best.cost) best.swap(trial);
  }

  /** Sets `best` by the components, or else by the best sweep from the rim or from a recent separator. */
  private sweep(): void {
    const { graph, sweeper, best, trial } = this;
    if (sweeper.splitComponents(graph, best)) return;
    sweeper.fromVertex(graph, sweeper.farVertex, best);
    for (let wall = 0; wall < WALLS; wall++) {
      if (sweeper.fromWall(graph, wall, trial) && trial.cost < best.cost) best.swap(trial);
    }
    this.refiner.refine(graph, best);
  }
}

/**
 * Multilevel vertex separators (Karypis and Kumar, 1998): bisect a coarse graph, and refine on the way back. Only the
 * coarsest graph of a region is copied. At the other levels the region is marked in the whole graph, so the time goes with
 * its vertices and with the edges near the separator.
 */
import { graphKernels, OUTSIDE, SEPARATOR, type Coarse, type Excerpt, type Weighted } from "../../kernels/index.js";
import { Bisection, PATIENCE } from "./bisection.js";
import { COARSEST_VERTICES } from "./coarsen.js";
import type { Ordering, Region } from "./ordering.js";
import { Subgraph, withSlack } from "./subgraph.js";
import type { Sweeper } from "./sweep.js";

/** The fronts of so many levels of separators take most of the flops of a solid mesh. */
export const THOROUGH_LEVELS = 4;
/** Where a side starts to grow in the coarsest graph, from 0 for its first vertex to 1 for its last. */
const SEEDS = [0, 0.25, 0.5, 0.75, 1];
/** The front of a smaller one takes less time than a second try. */
const LARGE_SEPARATOR = 1200;
/** A separator of a smaller region, below the thorough levels, has a front that takes less time than a long search. */
const SMALL_REGION = 4000;
const NONE = new Int32Array(0);

/** A region at one level, and its sides. */
class Layer implements Excerpt {
  vertices = 0;
  list: Int32Array = NONE;
  start: Int32Array = NONE;
  neighbours: Int32Array = NONE;
  weights: Int32Array | undefined;
  /** Of the whole graph of this level. */
  numbers = 0;
  readonly sides = new Bisection();
  private readonly kernels = graphKernels();

  /** The finest. */
  select({ graph, order, slot }: Ordering, { begin, end }: Region): void {
    this.enter(graph, slot.length, end - begin);
    [this.list, this.vertices, this.weights] = [order.subarray(begin, end), end - begin, graph.weights];
  }

  restrict(coarse: Coarse, fine: Layer): void {
    this.enter(coarse, coarse.start.length - 1, fine.vertices);
    if (this.list.length <= this.numbers) this.list = new Int32Array(withSlack(this.numbers + 1));
    if (this.weights?.length !== this.list.length) this.weights = new Int32Array(this.list.length);
    const into = { list: this.list, weights: this.weights };
    this.vertices = this.kernels.restrict(fine, coarse.holder, into, this.sides.side);
  }

  /** Takes over the sides of the next coarser layer, which is then done with. */
  project(coarse: Layer, holder: Int32Array): void {
    const { sides, kernels } = this;
    sides.separatorSize = kernels.project(coarse.sides.side, holder, this, sides);
    sides.weight.set(coarse.sides.weight);
    kernels.release(coarse, coarse.sides.side);
  }

  private enter({ start, neighbours }: Weighted, numbers: number, mostVertices: number): void {
    const { sides } = this;
    this.start = start;
    this.neighbours = neighbours;
    this.numbers = numbers;
    if (sides.side.length < numbers) sides.side = new Uint8Array(withSlack(numbers)).fill(OUTSIDE);
    if (sides.separator.length < mostVertices) sides.separator = new Int32Array(withSlack(mostVertices));
  }
}

export class MultilevelBisector {
  private readonly layers = [new Layer()];
  private readonly coarsest = new Subgraph();
  private readonly trial = new Bisection();
  private readonly rival = new Bisection();
  /** Negative, but while the coarsest graph is copied. */
  private slot = new Int32Array(0);
  private readonly kernels = graphKernels();

  constructor(
    private readonly ordering: Ordering,
    private readonly sweeper: Sweeper,
  ) {}

  /**
   * Gives `result` its weights, and its sides by position. `levels` is a coarsening of a graph that has all of the region.
   * The left grows from the seed that does best in the coarsest graph.
   */
  bisect(region: Region, levels: readonly Coarse[], result: Bisection, seeds: readonly number[] = SEEDS): void {
    const { layers } = this;
    layers[0].select(this.ordering, region);
    let level = 0;
    for (; layers[level].vertices > COARSEST_VERTICES && level < levels.length; level++) {
      (layers[level + 1] ??= new Layer()).restrict(levels[level], layers[level]);
    }
    this.bisectCoarsest(layers[level], result, seeds);
    const isMinor = region.level > THOROUGH_LEVELS && layers[0].vertices < SMALL_REGION;
    const patience = isMinor ? PATIENCE.quick : PATIENCE.thorough;
    while (level-- > 0) {
      layers[level].project(layers[level + 1], levels[level].holder);
      layers[level].sides.refine(layers[level], layers[level].numbers, patience);
    }
    result.reserve(layers[0].vertices);
    result.weight.set(layers[0].sides.weight);
    this.kernels.release(layers[0], layers[0].sides.side, result.side);
  }

  /** As `bisect`, but a large separator meets two rivals in the finest graph, since the coarsest often misjudges. */
  bisectThoroughly(region: Region, levels: readonly Coarse[], result: Bisection): void {
    const { rival } = this;
    this.bisect(region, levels, result);
    if (result.weight[SEPARATOR] < LARGE_SEPARATOR) return;
    for (const seed of [0, 1]) {
      this.bisect(region, levels, rival, [seed]);
      if (rival.cost < result.cost) result.swap(rival);
    }
  }

  private bisectCoarsest(layer: Layer, best: Bisection, seeds: readonly number[]): void {
    const { coarsest, trial } = this;
    const { list, vertices, sides } = layer;
    if (this.slot.length < layer.numbers) this.slot = new Int32Array(withSlack(layer.numbers)).fill(-1);
    coarsest.extract({ graph: layer, order: list, slot: this.slot }, { begin: 0, end: vertices, level: 1 });
    for (let k = 0; k < seeds.length; k++) {
      this.sweeper.fromVertex(coarsest, Math.floor(seeds[k] * (vertices - 1)), trial);
      trial.refine(coarsest);
      if (k === 0 || trial.cost < best.cost) best.swap(trial);
    }
    for (let k = 0; k < vertices; k++) {
      this.slot[list[k]] = -1;
      sides.side[list[k]] = best.side[k];
    }
    sides.weight.set(best.weight);
  }
}

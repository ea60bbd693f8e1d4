/**
 * Bisection from the graph alone. Sweeps give flat separators on regular meshes; the multilevel method is good on any
 * graph. The two compete, and the winner goes on alone for some levels.
 */
import { LEFT, RIGHT, SEPARATOR, type Coarse } from "../../kernels/index.js";
import { largestOf } from "../../matrix/arrays.js";
import { NO_ADVICE, type Advice } from "./advice.js";
import { Bisection } from "./bisection.js";
import { Coarsener, levelsOf, wordsFor, type Coarsening } from "./coarsen.js";
import { MultilevelBisector, THOROUGH_LEVELS } from "./multilevel.js";
import type { Ordering, Region } from "./ordering.js";
import { Subgraph, withSlack } from "./subgraph.js";
import { Sweeper } from "./sweep.js";

const TRUSTED_LEVELS = 3;
/** If the loser costs this many times as much, the winner is trusted all the way down. */
const CLEAR_LOSS = 1.05;
const MOST_LEVELS = 32;
const WALLS = 3;
const SMALLEST_MULTILEVEL = 250;

/** The separators of a mesh shrink with its regions, on average by 0.7 a level in 2D and 0.63 in 3D. */
function shrink(weight: number): number {
  return Math.ceil(0.85 * weight);
}

export class AlgebraicBisector {
  private readonly graph = new Subgraph();
  private readonly sweeper = new Sweeper();
  private readonly coarsener = new Coarsener();
  private readonly multilevel: MultilevelBisector;
  private readonly best = new Bisection();
  private readonly trial = new Bisection();
  private own: Coarsening | undefined;

  /** The region that `graph` is a copy of. */
  private copied: Region | undefined;

  constructor(private readonly ordering: Ordering) {
    this.multilevel = new MultilevelBisector(ordering, this.sweeper);
  }

  get side(): Uint8Array {
    return this.best.side;
  }

  /** Puts a region in breadth-first order, so that neighbours lie close together. Returns the weight of its widest level. */
  arrange(region: Region): number {
    const { sweeper } = this;
    const graph = this.copyOf(region);
    this.copied = undefined;
    const levels = sweeper.searchAll(graph);
    const { queue, levelWeight } = sweeper;
    for (let k = 0; k < graph.vertices; k++) queue[k] = graph.list[queue[k]];
    graph.list.set(queue.subarray(0, graph.vertices));
    return largestOf(levelWeight.subarray(0, levels));
  }

  coarsen(region: Region, into: Coarsening): void {
    this.coarsener.coarsen(this.copyOf(region), into);
  }

  /** Fills `side`, and returns the advice for the two halves. Without `levels`, the region is coarsened anew. */
  bisect(region: Region, { trustedLevels, trustedWeight }: Advice, levels?: readonly Coarse[]): Advice {
    const { best, trial } = this;
    const isSmall = region.end - region.begin < SMALLEST_MULTILEVEL;
    if (trustedLevels < 0 && !isSmall) {
      this.bisectByLevels(region, levels, best);
      return { trustedLevels: trustedLevels + 1, trustedWeight: 0 };
    }
    this.sweep(this.copyOf(region));
    const weight = best.weight[SEPARATOR];
    if (trustedLevels > 0 && weight <= trustedWeight) {
      return { trustedLevels: trustedLevels - 1, trustedWeight: shrink(trustedWeight) };
    }
    if (best.separatorSize <= 1 || isSmall) return NO_ADVICE;

    this.bisectByLevels(region, levels, trial);
    const haveSweepsWon = best.cost <= trial.cost;
    if (!haveSweepsWon) best.swap(trial);
    const trusted = trial.cost > CLEAR_LOSS * best.cost ? MOST_LEVELS : TRUSTED_LEVELS;
    if (haveSweepsWon) return { trustedLevels: trusted, trustedWeight: shrink(weight) };
    return { trustedLevels: -trusted, trustedWeight: 0 };
  }

  /**
   * Fills `side` with a better bisection of a band, whose first two vertices stand for the rest of the left and of the
   * right. Refinement alone stays near the given sides, so a new bisection competes. False if neither keeps those two.
   */
  improveBand(region: Region, side: Int32Array): boolean {
    const { best, trial } = this;
    const graph = this.copyOf(region);
    best.reset(graph);
    for (let v = 0; v < graph.vertices; v++) best.take(v, graph.weights[v], side[v]);
    best.refine(graph);
    const keepsAnchors = ({ side }: Bisection): boolean => side[LEFT] === LEFT && side[RIGHT] === RIGHT;
    this.multilevel.bisect(region, this.coarsenAnew(region), trial, [0]);
    if (keepsAnchors(trial) && (trial.cost < best.cost || !keepsAnchors(best))) best.swap(trial);
    return keepsAnchors(best);
  }

  private bisectByLevels(region: Region, given: readonly Coarse[] | undefined, result: Bisection): void {
    const levels = given ?? this.coarsenAnew(region);
    if (region.level <= THOROUGH_LEVELS) this.multilevel.bisectThoroughly(region, levels, result);
    else this.multilevel.bisect(region, levels, result);
  }

  private copyOf(region: Region): Subgraph {
    const { copied, graph } = this;
    if (copied?.begin !== region.begin || copied.end !== region.end || copied.level !== region.level)
      graph.extract(this.ordering, region);
    this.copied = region;
    return graph;
  }

  private coarsenAnew(region: Region): Coarse[] {
    const graph = this.copyOf(region);
    const length = wordsFor(graph.vertices, graph.start[graph.vertices]);
    if (!this.own || this.own.words.length < length) {
      const holder = this.own?.holder ?? new Int32Array(this.ordering.graph.vertices);
      this.own = { words: new Int32Array(withSlack(length)), holder };
    }
    // Its room must not depend on what this thread did before.
    const coarsening = { words: this.own.words.subarray(0, length), holder: this.own.holder };
    this.coarsener.coarsen(graph, coarsening);
    return levelsOf(coarsening);
  }

  /** Sets `best` by the components, or else by the best sweep from the rim or from a recent separator. */
  private sweep(graph: Subgraph): void {
    const { sweeper, best, trial } = this;
    if (sweeper.splitComponents(graph, best)) return;
    sweeper.fromVertex(graph, sweeper.farVertex, best);
    for (let wall = 0; wall < WALLS; wall++) {
      if (sweeper.fromWall(graph, wall, trial) && trial.cost < best.cost) best.swap(trial);
    }
    best.refine(graph);
  }
}

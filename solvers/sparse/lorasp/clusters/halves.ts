/** Splits a region of the graph in two without a separator: along the user's parts, by a plane, or by the graph. */
import { axesOf, extentOf } from "../../../../matrix/points.js";
import { sharedInt32 } from "../../../../matrix/shared.js";
import type { DenseMatrix } from "../../../../matrix/types.js";
import { NO_ADVICE, type Advice } from "../../../../partition/bisect/advice.js";
import { AlgebraicBisector } from "../../../../partition/bisect/algebraic.js";
import { Splitter, type Ordering, type Region } from "../../../../partition/bisect/ordering.js";
import { PartsBisector } from "./parts.js";
import { PlaneFinder } from "../../../../partition/bisect/plane.js";
import { isBalanced, LEFT, RIGHT, SEPARATOR } from "../../../../kernels/index.js";
import { HEIGHT_LIMIT } from "../../../../partition/bisect/spans.js";
import type { Graph } from "../../../../partition/graph/types.js";

/** A later axis must be this much longer, so that boxes of nearly one shape are cut alike and their cuts line up. */
const AXIS_PREFERENCE = 1.2;
/** An axis that is only this many edges long says too little of the graph, as random coordinates do. */
const SHORTEST_LONG_AXIS = 5;
const SAMPLED_VERTICES = 4096;

/** Coordinates as whole numbers, in units in which an edge is about as long along every axis. */
export interface Heights {
  readonly axes: number;
  /** By vertex, then by axis. Each stands twice, since a `PlaneFinder` takes spans. */
  readonly spans: Int32Array;
}

/** The mean length of the edges that move along an axis, and its extent in such steps. */
function measureAxis(
  { vertices, start, neighbours }: Graph,
  x: Float64Array,
): { low: number; step: number; steps: number } {
  const { low, high } = extentOf(x);
  let [length, edges] = [0, 0];
  const negligible = (high - low) / HEIGHT_LIMIT;
  for (let v = 0; v < vertices; v += Math.ceil(vertices / SAMPLED_VERTICES) | 1) {
    for (let e = start[v]; e < start[v + 1]; e++) {
      const distance = Math.abs(x[neighbours[e]] - x[v]);
      if (!(distance > negligible)) continue;
      length += distance;
      edges++;
    }
  }
  return { low, step: length / edges, steps: ((high - low) * edges) / length };
}

/** Undefined where the coordinates are of no use. */
export function measureHeights(graph: Graph, coordinates: DenseMatrix): Heights | undefined {
  const { rows } = coordinates;
  const axes = axesOf(coordinates)
    .map((x) => ({ x, ...measureAxis(graph, x) }))
    .filter(({ steps }) => Number.isFinite(steps));
  const longest = Math.max(0, ...axes.map(({ steps }) => steps));
  if (longest < SHORTEST_LONG_AXIS) return undefined;
  const spans = sharedInt32(2 * axes.length * rows);
  axes.forEach(({ x, low, step }, axis) => {
    const unit = step * (longest / (HEIGHT_LIMIT / 2));
    for (let v = 0, at = 2 * axis; v < rows; v++, at += 2 * axes.length) {
      spans[at] = spans[at + 1] = (x[v] - low) / unit + 0.5;
    }
  });
  return { axes: axes.length, spans };
}

/** A bisection in progress, which the threads share. */
export interface Halving extends Omit<Ordering, "slot"> {
  readonly heights?: Heights;
  readonly parts?: Int32Array;
  /** Bit 31 - l is set for a vertex that went right at level l. */
  readonly path: Int32Array;
}

/** One thread's tools. */
export class Halver {
  private readonly ordering: Ordering;
  private readonly splitter: Splitter;
  private readonly algebraic: AlgebraicBisector;
  private readonly byParts: PartsBisector | undefined;
  private readonly planes: PlaneFinder | undefined;
  private side: Uint8Array = new Uint8Array(0);

  constructor(private readonly halving: Halving) {
    const { graph, order, heights, parts } = halving;
    this.ordering = { graph, order, slot: new Int32Array(graph.vertices) };
    this.splitter = new Splitter(this.ordering);
    this.algebraic = new AlgebraicBisector(this.ordering);
    this.byParts = parts && new PartsBisector(this.ordering, parts);
    this.planes = heights && new PlaneFinder(order, heights.spans, 2 * heights.axes);
  }

  /** Rearranges a region as its two halves. Returns the size of the left one, and the advice for both. */
  halve(region: Region, advice: Advice): { left: number; advice: Advice } {
    const size = region.end - region.begin;
    if (size <= 1) return { left: size, advice: NO_ADVICE };
    if (this.side.length < size) this.side = new Uint8Array(size);
    if (!this.cutByParts(region) && !this.cutByPlane(region)) {
      this.raiseWalls(region);
      advice = this.algebraic.bisect(region, advice);
      this.absorbSeparator(size, this.algebraic.side, lighterSide(this.algebraic.side, size));
    }
    this.splitter.split(region, this.side);
    this.markRight({ ...region, begin: region.begin + this.splitter.left });
    return { left: this.splitter.left, advice };
  }

  private markRight({ begin, end, level }: Region): void {
    const { order, path } = this.halving;
    for (let k = begin; k < end; k++) path[order[k]] |= 1 << (31 - level);
  }

  private absorbSeparator(size: number, found: Uint8Array, taker: number): void {
    for (let k = 0; k < size; k++) this.side[k] = found[k] === SEPARATOR ? taker : found[k];
  }

  /** False within one part, or where the halves would be far from even: the tree has no levels to spare for that. */
  private cutByParts(region: Region): boolean {
    const size = region.end - region.begin;
    if (!this.byParts?.bisect(region)) return false;
    this.absorbSeparator(size, this.byParts.side, LEFT);
    let right = 0;
    for (let k = 0; k < size; k++) right += +(this.side[k] === RIGHT);
    return isBalanced(size - right, right, 0);
  }

  /** Across the longest axis, at the median. False if that is far from even. */
  private cutByPlane(region: Region): boolean {
    const { planes, side } = this;
    if (!planes) return false;
    const { order, heights } = this.halving;
    const { axes, spans } = heights!;
    const { begin, end } = region;
    let [longest, offset] = [0, 0];
    for (let axis = 0; axis < axes; axis++) {
      let [low, high] = [HEIGHT_LIMIT, 0];
      for (let k = begin; k < end; k++) {
        const height = spans[2 * (order[k] * axes + axis)];
        if (height < low) low = height;
        if (height > high) high = height;
      }
      if (high - low > AXIS_PREFERENCE * longest) [longest, offset] = [high - low, 2 * axis];
    }
    planes.find(region, offset);
    for (let k = begin; k < end; k++)
      side[k - begin] = spans[2 * order[k] * axes + offset] < planes.plane ? LEFT : RIGHT;
    return isBalanced(planes.below, end - begin - planes.below, 0);
  }

  /** The graph's bisector takes what lies across an earlier cut for the separator of that level. */
  private raiseWalls({ begin, end, level }: Region): void {
    const { graph, order, path } = this.halving;
    const { start, neighbours } = graph;
    const { slot } = this.ordering;
    for (let k = begin; k < end; k++) {
      const v = order[k];
      for (let e = start[v]; e < start[v + 1]; e++) {
        // Other threads may be setting the bit of this level, but no higher one.
        const parted = Math.clz32(path[v] ^ path[neighbours[e]]);
        if (parted < level) slot[neighbours[e]] = ~parted;
      }
    }
  }
}

function lighterSide(side: Uint8Array, size: number): number {
  let excess = 0;
  for (let k = 0; k < size; k++) excess += +(side[k] === LEFT) - +(side[k] === RIGHT);
  return excess <= 0 ? LEFT : RIGHT;
}

/** Bisection by a plane across one of the directions of spans.ts. O(vertices), and edges are read only next to the plane. */
import type { Ordering, Region } from "./ordering.js";
import { PlaneFinder, type Plane } from "./plane.js";
import { graphKernels, isBalanced, splitCost, type Range } from "../../kernels/index.js";
import type { Spans } from "./spans.js";

/** A later axis must be this much better, so that boxes of nearly one shape are cut alike and their cuts line up. */
const AXIS_PREFERENCE = 0.92;
/** A separator is flat if this share of it has one coordinate. A wide stencil takes several such layers. */
const FLAT_SHARE = 0.2;

/** The best of the planes of a region, one for each direction. */
export class Choice {
  /** The direction's place among a vertex's spans, or -1 while no plane is balanced. */
  offset = -1;
  plane = 0;
  /** How many directions have a balanced plane. */
  dimensions = 0;
  private cost = Infinity;

  consider(size: number, offset: number, { plane, below, across }: Plane): void {
    const above = size - below - across;
    if (!isBalanced(below, above, across)) return;
    this.dimensions++;
    const cost = splitCost(below, above, across);
    if (cost >= AXIS_PREFERENCE * this.cost) return;
    this.cost = cost;
    this.offset = offset;
    this.plane = plane;
  }
}

/** The sizes of the right side and of the separator, and how many of the separator have its greatest height. */
export interface Cut {
  readonly above: number;
  readonly separator: number;
  readonly edge: number;
  readonly outermost: number;
}

/** The cut of a region, from those of two parts of it. */
export function joinCuts(a: Cut, b: Cut): Cut {
  const edge = Math.max(a.edge, b.edge);
  const outermost = (a.edge === edge ? a.outermost : 0) + (b.edge === edge ? b.outermost : 0);
  return { above: a.above + b.above, separator: a.separator + b.separator, edge, outermost };
}

/** Whether the separator follows a plane of mesh points. If not it is ragged, and the graph gives a thinner one. */
export function isFlat({ separator, outermost }: Cut): boolean {
  return FLAT_SHARE * separator <= outermost;
}

/** A mesh in d dimensions has separators of about degree^(1/d) size^(1 - 1/d) vertices at most. */
export function isGood({ above, separator }: Cut, size: number, { dimensions }: Choice, spans: Spans): boolean {
  let bound = spans.meanDegree;
  for (let d = 1; d < Math.min(dimensions, 3); d++) bound *= size / separator;
  return (separator === 0 || separator <= bound) && isBalanced(size - above - separator, above, separator);
}

/** Separates by the vertices below a plane that have a neighbour above it. Its fields are those of the last cut. */
export class Cutter implements Cut {
  above = 0;
  separator = 0;
  edge = 0;
  outermost = 0;
  private readonly graph;
  private readonly tally = new Int32Array(4);
  private readonly kernels = graphKernels();

  constructor({ graph: { start, neighbours }, order, slot }: Ordering, { values, stride }: Spans) {
    this.graph = { start, neighbours, order, slot, spans: values, stride };
  }

  /** `side` goes by position, from the start of the range. */
  cut(range: Range, choice: Pick<Choice, "offset" | "plane">, side: Uint8Array): void {
    const { tally } = this;
    this.kernels.cutAtPlane(this.graph, range, choice, side, tally);
    this.above = tally[0];
    this.separator = tally[1];
    this.edge = tally[2];
    this.outermost = tally[3];
  }
}

/** For a region that one thread has to itself. */
export class GeometricBisector {
  side = new Uint8Array(0);
  /** Of the last separator. */
  isFlat = true;
  private readonly finder: PlaneFinder;
  private readonly cutter: Cutter;

  constructor(
    ordering: Ordering,
    private readonly spans: Spans,
  ) {
    this.cutter = new Cutter(ordering, spans);
    this.finder = new PlaneFinder(ordering.order, spans.values, spans.stride);
  }

  /** Fills `side`, or returns false if the coordinates give no good separator. */
  bisect(region: Region): boolean {
    const { spans, finder, cutter } = this;
    const size = region.end - region.begin;
    if (this.side.length < size) this.side = new Uint8Array(size);
    const choice = new Choice();
    for (let offset = 0; offset < spans.stride; offset += 2) {
      finder.find(region, offset);
      choice.consider(size, offset, finder);
    }
    if (choice.offset < 0) return false;
    cutter.cut(region, choice, this.side);
    this.isFlat = isFlat(cutter);
    return isGood(cutter, size, choice, spans);
  }
}

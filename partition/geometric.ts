/** Bisection by a plane across one of the directions of spans.ts. O(vertices), and edges are read only next to the plane. */
import type { Ordering, Region } from "./ordering.js";
import { PlaneFinder, type Plane } from "./plane.js";
import { isBalanced, LEFT, RIGHT, SEPARATOR, splitCost } from "./sides.js";
import { HEIGHT_LIMIT, type Spans } from "./spans.js";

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

/** Whether the separator follows a plane of mesh points. If not it is ragged, and refinement can thin it. */
export function isFlat({ separator, outermost }: Cut): boolean {
  return FLAT_SHARE * separator <= outermost;
}

/** A mesh in d dimensions has separators of about degree^(1/d) size^(1 - 1/d) vertices at most. */
export function isGood({ above, separator }: Cut, size: number, { dimensions }: Choice, spans: Spans): boolean {
  let bound = spans.meanDegree;
  for (let d = 1; d < Math.min(dimensions, 3); d++) bound *= size / separator;
  return (separator === 0 || separator <= bound) && isBalanced(size - above - separator, above, separator);
}

/** Separates by the vertices below the plane that have a neighbour above it. `side` goes by position in the region. */
export function cutRegion(
  { order, slot, graph }: Ordering,
  { values: spans, stride }: Spans,
  { begin, end }: Region,
  { offset, plane }: Choice,
  side: Uint8Array,
): Cut {
  const { start, neighbours } = graph;
  let above = 0;
  let separator = 0;
  let edge = -HEIGHT_LIMIT;
  let outermost = 0;
  for (let k = 0; k < end - begin; k++) {
    const v = order[begin + k];
    const at = v * stride + offset;
    // Sign bits, since the processor could not predict a branch on the side.
    const isAbove = (plane - 1 - spans[at]) >>> 31;
    const reachesAbove = (plane - 1 - spans[at + 1]) >>> 31;
    side[k] = LEFT + isAbove * (RIGHT - LEFT);
    above += isAbove;
    if (reachesAbove === isAbove) continue;
    for (let e = start[v + 1] - 1; e >= start[v]; e--) {
      const u = neighbours[e];
      if (slot[u] >= 0 && spans[u * stride + offset] >= plane) {
        side[k] = SEPARATOR;
        separator++;
        if (spans[at] === edge) outermost++;
        else if (spans[at] > edge) {
          edge = spans[at];
          outermost = 1;
        }
        break;
      }
    }
  }
  return { above, separator, edge, outermost };
}

/** For a region that one thread has to itself. */
export class GeometricBisector {
  side = new Uint8Array(0);
  /** Of the last separator. */
  isFlat = true;
  private readonly finder: PlaneFinder;

  constructor(
    private readonly ordering: Ordering,
    private readonly spans: Spans,
  ) {
    this.finder = new PlaneFinder(ordering.order, spans.values, spans.stride);
  }

  /** Fills `side`, or returns false if the coordinates give no good separator. */
  bisect(region: Region): boolean {
    const { ordering, spans, finder } = this;
    const size = region.end - region.begin;
    if (this.side.length < size) this.side = new Uint8Array(size);
    const choice = new Choice();
    for (let offset = 0; offset < spans.stride; offset += 2) {
      finder.find(region, offset);
      choice.consider(size, offset, finder);
    }
    if (choice.offset < 0) return false;
    const cut = cutRegion(ordering, spans, region, choice, this.side);
    this.isFlat = isFlat(cut);
    return isGood(cut, size, choice, spans);
  }
}

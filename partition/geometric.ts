/** Bisection by a plane across one of the directions of spans.ts. O(vertices), and edges are read only next to the plane. */
import type { Ordering, Region } from "./ordering.js";
import { PlaneFinder } from "./plane.js";
import { isBalanced, LEFT, RIGHT, SEPARATOR, splitCost } from "./sides.js";
import { HEIGHT_LIMIT } from "./spans.js";

/** A later axis must be this much better, so that boxes of nearly one shape are cut alike and their cuts line up. */
const AXIS_PREFERENCE = 0.92;
/** A separator is flat if this share of it has one coordinate. A wide stencil takes several such layers. */
const FLAT_SHARE = 0.2;

export class GeometricBisector {
  side = new Uint8Array(0);
  /** Whether the last separator follows a plane of mesh points. If not it is ragged, and refinement can thin it. */
  isFlat = true;
  private readonly finder: PlaneFinder;
  private readonly stride: number;
  private readonly meanDegree: number;
  /** The size of the left side of the last cut. */
  private below = 0;

  constructor(
    private readonly ordering: Ordering,
    private readonly spans: Int32Array,
  ) {
    const { vertices, start } = ordering.graph;
    this.stride = spans.length / vertices;
    this.finder = new PlaneFinder(ordering.order, spans, this.stride);
    this.meanDegree = 1 + start[vertices] / vertices;
  }

  /** Fills `side`, or returns false if the coordinates give no good separator. */
  bisect(region: Region): boolean {
    const size = region.end - region.begin;
    if (this.side.length < size) this.side = new Uint8Array(size);
    let dimensions = 0;
    let bestCost = Infinity;
    let bestOffset = -1;
    let bestPlane = 0;
    for (let offset = 0; offset < this.stride; offset += 2) {
      this.finder.find(region, offset);
      const { below, across, plane } = this.finder;
      const above = size - below - across;
      if (!isBalanced(below, above, across)) continue;
      dimensions++;
      const cost = splitCost(below, above, across);
      if (cost < AXIS_PREFERENCE * bestCost) {
        bestCost = cost;
        bestOffset = offset;
        bestPlane = plane;
      }
    }
    if (bestOffset < 0) return false;
    const separator = this.cut(region, bestOffset, bestPlane);
    return (
      this.isMeshLike(separator, size, dimensions) && isBalanced(this.below, size - this.below - separator, separator)
    );
  }

  /** A mesh in d dimensions has separators of about degree^(1/d) size^(1 - 1/d) vertices at most. */
  private isMeshLike(separator: number, size: number, dimensions: number): boolean {
    let bound = this.meanDegree;
    for (let d = 1; d < Math.min(dimensions, 3); d++) bound *= size / separator;
    return separator === 0 || separator <= bound;
  }

  /** Separates by the vertices below the plane that have a neighbour above it. Returns their number. */
  private cut({ begin, end }: Region, offset: number, plane: number): number {
    const { spans, stride, side } = this;
    const { order, slot, graph } = this.ordering;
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
        if (spans[u * stride + offset] >= plane && slot[u] >= 0) {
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
    this.below = end - begin - above - separator;
    this.isFlat = FLAT_SHARE * separator <= outermost;
    return separator;
  }
}

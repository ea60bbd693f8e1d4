/** Bisection by a plane across one coordinate axis. O(vertices), and edges are read only next to the plane. */
import type { DenseMatrix } from "../matrix/types.js";
import type { Ordering, Region } from "./ordering.js";
import { selectMedian } from "./median.js";
import { isBalanced, LEFT, RIGHT, SEPARATOR, splitCost } from "./sides.js";

/** A later axis must be this much better, so that boxes of nearly one shape are cut alike and their cuts line up. */
const AXIS_PREFERENCE = 0.92;
const TOLERATED_IMBALANCE = 0.02;
/** A separator is flat if this share of it has one coordinate. A wide stencil takes several such layers. */
const FLAT_SHARE = 0.2;

/**
 * For each vertex and axis, its coordinate and then the largest among it and its neighbours. A plane can put a vertex
 * in the separator only by passing between the two. Single precision also rejoins ties that rounding has parted.
 */
export function measureSpans({ graph, slot }: Ordering, coordinates: DenseMatrix): Float32Array {
  const { vertices, start, neighbours } = graph;
  const stride = 2 * coordinates.columns;
  const spans = new Float32Array(new SharedArrayBuffer(4 * stride * vertices));
  for (let axis = 0; axis < coordinates.columns; axis++) {
    const x = coordinates.values.subarray(axis * vertices, (axis + 1) * vertices);
    const [origin, scale] = normalization(x);
    if (scale === 0) continue;
    for (let v = 0; v < vertices; v++) {
      let top = x[v];
      for (let e = start[v], last = start[v + 1]; e < last; e++) {
        const u = neighbours[e];
        if (x[u] > top && slot[u] >= 0) top = x[u];
      }
      spans[v * stride + 2 * axis] = (x[v] - origin) * scale;
      spans[v * stride + 2 * axis + 1] = (top - origin) * scale;
    }
  }
  return spans;
}

/** The least value, and a power of two that brings the range near one. It is 0 for a constant or non-finite axis. */
function normalization(x: Float64Array): [origin: number, scale: number] {
  let low = Infinity;
  let high = -Infinity;
  for (let v = 0; v < x.length; v++) {
    if (!Number.isFinite(x[v])) return [0, 0];
    if (x[v] < low) low = x[v];
    if (x[v] > high) high = x[v];
  }
  const scale = 2 ** -Math.ceil(Math.log2(high - low));
  return [low, Number.isFinite(scale) ? scale : 0];
}

export class GeometricBisector {
  side = new Uint8Array(0);
  /** Whether the last separator follows a plane of mesh points. If not it is ragged, and refinement can thin it. */
  isFlat = true;
  private keys = new Float32Array(0);
  private readonly stride: number;
  private readonly meanDegree: number;
  /** The plane last tried, and how many vertices lie wholly below it, and across it. */
  private plane = 0;
  private below = 0;
  private across = 0;

  constructor(
    private readonly ordering: Ordering,
    private readonly spans: Float32Array,
  ) {
    const { vertices, start } = ordering.graph;
    this.stride = spans.length / vertices;
    this.meanDegree = 1 + start[vertices] / vertices;
  }

  /** Fills `side`, or returns false if the coordinates give no good separator. */
  bisect(region: Region): boolean {
    const size = region.end - region.begin;
    if (this.side.length < size) {
      this.side = new Uint8Array(size);
      this.keys = new Float32Array(size);
    }
    let dimensions = 0;
    let bestCost = Infinity;
    let bestOffset = -1;
    let bestPlane = 0;
    for (let offset = 0; offset < this.stride; offset += 2) {
      if (!this.placePlane(region, offset)) continue;
      dimensions++;
      const above = size - this.below - this.across;
      const cost = splitCost(this.below, above, this.across);
      if (cost < AXIS_PREFERENCE * bestCost && isBalanced(this.below, above, this.across)) {
        bestCost = cost;
        bestOffset = offset;
        bestPlane = this.plane;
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

  /** Tries the middle of the box, which is cheap and right for an even mesh, then the median. False if the box is flat. */
  private placePlane(region: Region, offset: number): boolean {
    const { spans, stride } = this;
    const { order } = this.ordering;
    const { begin, end } = region;
    let low = Infinity;
    let high = -Infinity;
    let top = -Infinity;
    for (let k = begin; k < end; k++) {
      const at = order[k] * stride + offset;
      if (spans[at] < low) low = spans[at];
      if (spans[at] > high) high = spans[at];
      if (spans[at + 1] > top) top = spans[at + 1];
    }
    if (low === high) return false;
    this.tryPlane(region, offset, (low + top) / 2);
    const size = end - begin;
    if (Math.abs(2 * this.below + this.across - size) > this.across + TOLERATED_IMBALANCE * size) {
      const keys = this.keys;
      for (let k = 0; k < size; k++) {
        const at = order[begin + k] * stride + offset;
        keys[k] = (spans[at] + spans[at + 1]) / 2;
      }
      this.tryPlane(region, offset, selectMedian(keys, size));
    }
    return true;
  }

  private tryPlane({ begin, end }: Region, offset: number, plane: number): void {
    const { spans, stride } = this;
    const { order } = this.ordering;
    let starting = 0;
    let below = 0;
    for (let k = begin; k < end; k++) {
      const at = order[k] * stride + offset;
      starting += +(spans[at] <= plane);
      below += +(spans[at + 1] <= plane);
    }
    this.plane = plane;
    this.below = below;
    this.across = starting - below;
  }

  /** Separates by the vertices below the plane that have a neighbour above it. Returns their number. */
  private cut({ begin, end }: Region, offset: number, plane: number): number {
    const { spans, stride, side } = this;
    const { order, slot, graph } = this.ordering;
    const { start, neighbours } = graph;
    let above = 0;
    let separator = 0;
    let edge = -Infinity;
    let outermost = 0;
    for (let k = 0; k < end - begin; k++) {
      const v = order[begin + k];
      const at = v * stride + offset;
      if (spans[at] > plane) {
        side[k] = RIGHT;
        above++;
        continue;
      }
      side[k] = LEFT;
      if (spans[at + 1] <= plane) continue;
      for (let e = start[v + 1] - 1; e >= start[v]; e--) {
        const u = neighbours[e];
        if (spans[u * stride + offset] > plane && slot[u] >= 0) {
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

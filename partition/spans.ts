import { sharedInt32 } from "../matrix/shared.js";
import type { DenseMatrix } from "../matrix/types.js";
import { DIAGONALS, diamondLatticeSteps, type Axis } from "./lattice.js";
import type { Ordering } from "./ordering.js";

/** Heights are whole numbers, of a smaller magnitude than this. */
export const HEIGHT_LIMIT = 2 ** 28;

/**
 * For each vertex and direction of cutting, its height and then the greatest height among it and its neighbours. A
 * plane can put a vertex in the separator only by passing between the two. Whole numbers rejoin the ties that rounding
 * has parted. Axes that are constant or not finite are left out.
 */
export function measureSpans(ordering: Ordering, coordinates: DenseMatrix): Int32Array {
  const { vertices } = ordering.graph;
  const axes = Array.from({ length: coordinates.columns }, (_, axis) =>
    measureAxis(coordinates.values.subarray(axis * vertices, (axis + 1) * vertices)),
  ).filter(({ extent }) => extent > 0 && extent < Infinity);
  const steps = diamondLatticeSteps(ordering, axes);
  const stride = 2 * (steps ? DIAGONALS[axes.length].length : axes.length);
  const spans = sharedInt32(stride * vertices);
  axes.forEach((axis, index) => {
    if (steps === undefined) {
      setHeights(spans.subarray(2 * index), stride, axis);
    } else {
      DIAGONALS[axes.length].forEach((signs, diagonal) => {
        addSteps(spans.subarray(2 * diagonal), stride, axis, signs[index] * steps[index]);
      });
    }
  });
  for (let offset = 0; offset < stride; offset += 2) setTops(spans.subarray(offset), stride, ordering);
  return spans;
}

function measureAxis(x: Float64Array): Axis {
  let low = Infinity;
  let high = -Infinity;
  for (let v = 0; v < x.length; v++) {
    if (Number.isNaN(x[v])) return { x, origin: NaN, extent: NaN };
    if (x[v] < low) low = x[v];
    if (x[v] > high) high = x[v];
  }
  return { x, origin: low, extent: high - low };
}

function setHeights(spans: Int32Array, stride: number, { x, origin, extent }: Axis): void {
  for (let v = 0; v < x.length; v++) spans[v * stride] = ((x[v] - origin) / extent) * (HEIGHT_LIMIT / 2) + 0.5;
}

function addSteps(spans: Int32Array, stride: number, { x, origin }: Axis, step: number): void {
  const inverse = 1 / step;
  for (let v = 0; v < x.length; v++) spans[v * stride] += Math.floor((x[v] - origin) * inverse + 0.5);
}

function setTops(spans: Int32Array, stride: number, { graph, slot }: Ordering): void {
  const { vertices, start, neighbours } = graph;
  for (let v = 0; v < vertices; v++) {
    let top = spans[v * stride];
    for (let e = start[v], last = start[v + 1]; e < last; e++) {
      const u = neighbours[e];
      if (spans[u * stride] > top && slot[u] >= 0) top = spans[u * stride];
    }
    spans[v * stride + 1] = top;
  }
}

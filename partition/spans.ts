/**
 * The spans of the vertices: for each vertex and direction of cutting, its height and then the greatest height among
 * it and its neighbours. A plane can put a vertex in the separator only by passing between the two.
 */
import { sharedInt32 } from "../matrix/shared.js";
import type { DenseMatrix } from "../matrix/types.js";
import { DIAGONALS, diamondLatticeSteps, type Axis } from "./lattice.js";
import type { Ordering } from "./ordering.js";
import type { Loop } from "./types.js";

/** Heights are of a smaller magnitude than this. They are whole numbers, which rejoins ties that rounding has parted. */
export const HEIGHT_LIMIT = 2 ** 28;
const CHUNK = 8192;

/** A height is a sum of such terms, each a signed count of units along one column of the coordinates. */
interface Term {
  readonly column: number;
  readonly origin: number;
  readonly unit: number;
  readonly sign: number;
}

/** All threads of `loop` call this together. */
export function measureSpans(loop: Loop, ordering: Ordering, coordinates: DenseMatrix): Int32Array {
  const { vertices } = ordering.graph;
  const directions = loop.once(() => chooseDirections(ordering, coordinates));
  const stride = 2 * directions.length;
  const spans = loop.once(() => sharedInt32(stride * vertices));
  const inChunks = (name: string, task: (offset: number, first: number, end: number) => void): void =>
    loop.forEach(name, Math.ceil(vertices / CHUNK), (chunk) => {
      const end = Math.min((chunk + 1) * CHUNK, vertices);
      for (let offset = 0; offset < stride; offset += 2) task(offset, chunk * CHUNK, end);
    });

  inChunks("heights", (offset, first, end) => {
    for (const term of directions[offset / 2]) {
      const x = coordinates.values.subarray(term.column * vertices + first, term.column * vertices + end);
      addTerm(spans.subarray(first * stride + offset), stride, x, term);
    }
  });
  inChunks("spans", (offset, first, end) => setTops(spans.subarray(offset), stride, ordering, first, end));
  return spans;
}

/** The diagonals where they pay, else the axes. Axes that are constant or not finite are left out. */
function chooseDirections(ordering: Ordering, coordinates: DenseMatrix): Term[][] {
  const all = Array.from({ length: coordinates.columns }, (_, column) => measureAxis(coordinates, column));
  const axes = all.filter(({ extent }) => extent > HEIGHT_LIMIT * 2 ** -1022 && extent < Infinity);
  const termOf = (axis: Axis, unit: number, sign: number): Term => {
    return { column: all.indexOf(axis), origin: axis.origin, unit, sign };
  };
  const steps = diamondLatticeSteps(ordering, axes);
  if (steps === undefined) return axes.map((axis) => [termOf(axis, axis.extent / (HEIGHT_LIMIT / 2), 1)]);
  return DIAGONALS[axes.length].map((signs) => axes.map((axis, k) => termOf(axis, steps[k], signs[k])));
}

function measureAxis({ rows, values }: DenseMatrix, column: number): Axis {
  const x = values.subarray(column * rows, (column + 1) * rows);
  let low = Infinity;
  let high = -Infinity;
  for (let v = 0; v < rows; v++) {
    if (Number.isNaN(x[v])) return { x, origin: NaN, extent: NaN };
    if (x[v] < low) low = x[v];
    if (x[v] > high) high = x[v];
  }
  return { x, origin: low, extent: high - low };
}

function addTerm(spans: Int32Array, stride: number, x: Float64Array, { origin, unit, sign }: Term): void {
  for (let v = 0; v < x.length; v++) spans[v * stride] += Math.imul(sign, (x[v] - origin) / unit + 0.5);
}

function setTops(spans: Int32Array, stride: number, { graph, slot }: Ordering, first: number, end: number): void {
  const { start, neighbours } = graph;
  for (let v = first; v < end; v++) {
    let top = spans[v * stride];
    for (let e = start[v], last = start[v + 1]; e < last; e++) {
      const u = neighbours[e];
      if (spans[u * stride] > top && slot[u] >= 0) top = spans[u * stride];
    }
    spans[v * stride + 1] = top;
  }
}

/** Points, as a matrix with a row for each. */
import type { DenseMatrix } from "./types.js";

/** Views of its columns. */
export function axesOf({ rows, columns, values }: DenseMatrix): Float64Array[] {
  return Array.from({ length: columns }, (_, axis) => values.subarray(axis * rows, (axis + 1) * rows));
}

/** Of all of x, or of its entries at `indices`. Both ends are NaN if one of those is. */
export function extentOf(x: Float64Array, indices?: Int32Array): { low: number; high: number } {
  let low = Infinity;
  let high = -Infinity;
  for (let k = 0, count = (indices ?? x).length; k < count; k++) {
    const value = x[indices ? indices[k] : k];
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  return { low, high };
}

/** The least cube around the points: its lowest corner, and its side. */
export function boundingCube(points: DenseMatrix): { origin: number[]; width: number } {
  const extents = axesOf(points).map((x) => extentOf(x));
  return { origin: extents.map(({ low }) => low), width: Math.max(0, ...extents.map(({ low, high }) => high - low)) };
}

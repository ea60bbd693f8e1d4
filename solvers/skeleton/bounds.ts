import type { DenseMatrix } from "../../matrix/types.js";

/** A box has 3^d neighbours, which in more dimensions leaves it no far field. */
export const MOST_DIMENSIONS = 3;

/** The least cube around some points: its lowest corner, and its side. */
export function boundingCube({ rows, columns, values }: DenseMatrix): { origin: number[]; width: number } {
  const origin = [];
  let width = 0;
  for (let axis = 0; axis < columns; axis++) {
    let [low, high] = [Infinity, -Infinity];
    for (let i = axis * rows; i < (axis + 1) * rows; i++) {
      low = Math.min(low, values[i]);
      high = Math.max(high, values[i]);
    }
    origin.push(low);
    width = Math.max(width, high - low);
  }
  return { origin, width };
}

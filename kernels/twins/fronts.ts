/**
 * Packed fronts. The triangle and its border form a lower trapezoid, an upper one being transposed, which is stored in
 * panels of PANEL columns. A panel is its small triangle, column by column with the reciprocal of the diagonal first,
 * and then the rectangle below that, column by column.
 */
import { packedLength } from "../api.js";
import { address, type View } from "./view.js";

const PANEL = 8;

export interface Front {
  at: number;
  size: number;
  border: number;
}

export function packFront(words: Float64Array, triangle: View, border: View, unit: boolean, to: number): void {
  const size = triangle.rows;
  for (let first = 0; first < size; first += PANEL) {
    const end = Math.min(first + PANEL, size);
    for (let j = first; j < end; j++) {
      words[to++] = unit ? 1 : 1 / words[address(triangle, j, j)];
      for (let i = j + 1; i < end; i++) words[to++] = words[address(triangle, i, j)];
    }
    for (let j = first; j < end; j++) {
      for (let i = end; i < size; i++) words[to++] = words[address(triangle, i, j)];
      for (let i = 0; i < border.rows; i++) words[to++] = words[address(border, i, j)];
    }
  }
}

/** `x` is the segment followed by the border rows. */
export function substituteForward(words: Float64Array, { at, size, border }: Front, x: Float64Array): void {
  for (let first = 0; first < size; first += PANEL) {
    const end = Math.min(first + PANEL, size);
    for (let j = first; j < end; j++) {
      x[j] *= words[at++];
      for (let i = j + 1; i < end; i++) x[i] -= words[at++] * x[j];
    }
    for (let j = first; j < end; j++) {
      const known = x[j];
      for (let i = end; i < size + border; i++) x[i] -= words[at++] * known;
    }
  }
}

export function substituteBackward(words: Float64Array, { at, size, border }: Front, x: Float64Array): void {
  at += packedLength(size, border);
  for (let first = PANEL * Math.floor((size - 1) / PANEL); first >= 0; first -= PANEL) {
    const end = Math.min(first + PANEL, size);
    for (let j = end - 1; j >= first; j--) {
      let sum = 0;
      for (let i = size + border - 1; i >= end; i--) sum += words[--at] * x[i];
      x[j] -= sum;
    }
    for (let j = end - 1; j >= first; j--) {
      for (let i = end - 1; i > j; i--) x[j] -= words[--at] * x[i];
      x[j] *= words[--at];
    }
  }
}

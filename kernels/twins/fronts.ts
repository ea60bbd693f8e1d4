/**
 * Packed fronts. The triangle and its border form a lower trapezoid, an upper one being transposed, which is stored in
 * panels of PANEL columns. A panel is its small triangle, column by column with the reciprocal of the diagonal first,
 * and then the rectangle below that, column by column.
 */
import { address, type View } from "./view.js";

const PANEL = 8;

export type Stored = Float64Array | Float32Array;

export function storedAt(words: Float64Array, at: number, length: number, isSingle: boolean): Stored {
  if (length === 0 || !isSingle) return words.subarray(at, at + length);
  return new Float32Array(words.buffer, words.byteOffset + 8 * at, length);
}

export interface Front {
  size: number;
  border: number;
}

export function packFront(words: Float64Array, triangle: View, border: View, unit: boolean, packed: Stored): void {
  let to = 0;
  const size = triangle.rows;
  for (let first = 0; first < size; first += PANEL) {
    const end = Math.min(first + PANEL, size);
    for (let j = first; j < end; j++) {
      packed[to++] = unit ? 1 : 1 / words[address(triangle, j, j)];
      for (let i = j + 1; i < end; i++) packed[to++] = words[address(triangle, i, j)];
    }
    for (let j = first; j < end; j++) {
      for (let i = end; i < size; i++) packed[to++] = words[address(triangle, i, j)];
      for (let i = 0; i < border.rows; i++) packed[to++] = words[address(border, i, j)];
    }
  }
}

/** `x` is the segment followed by the border rows. */
export function substituteForward(packed: Stored, { size, border }: Front, x: Float64Array): void {
  let at = 0;
  for (let first = 0; first < size; first += PANEL) {
    const end = Math.min(first + PANEL, size);
    for (let j = first; j < end; j++) {
      x[j] *= packed[at++];
      for (let i = j + 1; i < end; i++) x[i] -= packed[at++] * x[j];
    }
    for (let j = first; j < end; j++) {
      const known = x[j];
      for (let i = end; i < size + border; i++) x[i] -= packed[at++] * known;
    }
  }
}

export function substituteBackward(packed: Stored, { size, border }: Front, x: Float64Array): void {
  let at = packed.length;
  for (let first = PANEL * Math.floor((size - 1) / PANEL); first >= 0; first -= PANEL) {
    const end = Math.min(first + PANEL, size);
    for (let j = end - 1; j >= first; j--) {
      let sum = 0;
      for (let i = size + border - 1; i >= end; i--) sum += packed[--at] * x[i];
      x[j] -= sum;
    }
    for (let j = end - 1; j >= first; j--) {
      for (let i = end - 1; i > j; i--) x[j] -= packed[--at] * x[i];
      x[j] *= packed[--at];
    }
  }
}

import { sameEntries } from "./arrays.js";
import { assemble, sharedRoom, trimmed } from "./assemble.js";
import { sharedInt32 } from "./shared.js";
import type { Matrix, SparseMatrix } from "./types.js";

/** Indices count from 0, come in any order and are not checked. Duplicates are summed; zeros stay. */
export function fromTriplets(
  rows: number,
  columns: number,
  rowIndex: ArrayLike<number>,
  columnIndex: ArrayLike<number>,
  values: ArrayLike<number>,
  imaginary?: ArrayLike<number>,
): SparseMatrix {
  return assemble({ rows, columns, rowIndex, columnIndex, values, imaginary });
}

export function isSparse(a: Matrix): a is SparseMatrix {
  return "rowStart" in a;
}

export type Pattern = Pick<SparseMatrix, "rowStart" | "columnIndex">;

export function samePattern(a: Pattern, b: Pattern): boolean {
  return sameEntries(a.rowStart, b.rowStart) && sameEntries(a.columnIndex, b.columnIndex);
}

/** The plain transpose: a complex matrix is not conjugated. */
export function transpose(a: SparseMatrix): SparseMatrix {
  const entries = a.rowStart[a.rows];
  const rowStart = sharedInt32(a.columns + 1);
  const room = sharedRoom(entries, Boolean(a.imaginary));
  const { columnIndex, values, imaginary } = room;
  for (let k = 0; k < entries; k++) rowStart[a.columnIndex[k] + 1]++;
  for (let row = 1, start = 0; row <= a.columns; row++) {
    const length = rowStart[row];
    rowStart[row] = start;
    start += length;
  }
  for (let row = 0, k = 0; row < a.rows; row++) {
    for (const end = a.rowStart[row + 1]; k < end; k++) {
      const slot = rowStart[a.columnIndex[k] + 1]++;
      columnIndex[slot] = row;
      values[slot] = a.values[k];
      if (imaginary) imaginary[slot] = a.imaginary![k];
    }
  }
  return { rows: a.columns, columns: a.rows, rowStart, ...room };
}

/** Whether the stored pattern and the real parts are exactly symmetric. A stored zero needs a stored mirror image. */
export function isSymmetric(a: SparseMatrix): boolean {
  return mirrors(a, a.values, 1);
}

/** Whether the pattern of `a` is symmetric, and `values` on it equal `sign` times their transpose. */
export function mirrors(a: SparseMatrix, values: Float64Array, sign: 1 | -1): boolean {
  const { rows, rowStart, columnIndex } = a;
  if (rows !== a.columns) return false;
  // Going down the rows meets the entries left of each diagonal in the order in which they are stored.
  const unmatched = rowStart.slice(0, rows);
  for (let row = 0; row < rows; row++) {
    for (let k = unmatched[row], end = rowStart[row + 1]; k < end; k++) {
      const column = columnIndex[k];
      if (column < row) return false;
      const mirror = unmatched[column]++;
      if (mirror >= rowStart[column + 1] || columnIndex[mirror] !== row) return false;
      if (values[mirror] !== sign * values[k]) return false;
    }
  }
  return true;
}

/** Where entry (row, column) is stored, or -1. */
export function findEntry({ rowStart, columnIndex }: SparseMatrix, row: number, column: number): number {
  let low = rowStart[row];
  let high = rowStart[row + 1];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (columnIndex[middle] === column) return middle;
    if (columnIndex[middle] < column) low = middle + 1;
    else high = middle;
  }
  return -1;
}

/** y = A x, with the real parts of A. */
export function multiply(a: SparseMatrix, x: Float64Array, y: Float64Array): void {
  const { rows, rowStart, columnIndex, values } = a;
  for (let row = 0, k = rowStart[0]; row < rows; row++) {
    let sum = 0;
    for (const end = rowStart[row + 1]; k < end; k++) sum += values[k] * x[columnIndex[k]];
    y[row] = sum;
  }
}

/** One word of the product with x. A complex vector has two for each entry. */
export function rowTimes(
  { rowStart, columnIndex, values, imaginary }: SparseMatrix,
  word: number,
  x: Float64Array,
): number {
  let sum = 0;
  if (!imaginary) {
    for (let e = rowStart[word], end = rowStart[word + 1]; e < end; e++) sum += values[e] * x[columnIndex[e]];
    return sum;
  }
  const part = word & 1;
  for (let e = rowStart[word >> 1], end = rowStart[(word >> 1) + 1]; e < end; e++) {
    const at = 2 * columnIndex[e];
    sum += values[e] * x[at + part] + (2 * part - 1) * imaginary[e] * x[at + 1 - part];
  }
  return sum;
}

/** Zeros are left out. */
export function filtered(a: SparseMatrix, keep: (row: number, column: number) => boolean): SparseMatrix {
  const rowStart = sharedInt32(a.rows + 1);
  const room = sharedRoom(a.rowStart[a.rows], a.imaginary !== undefined);
  const { columnIndex, values, imaginary } = room;
  for (let i = 0, next = 0; i < a.rows; rowStart[++i] = next) {
    for (let e = a.rowStart[i], end = a.rowStart[i + 1]; e < end; e++) {
      if ((a.values[e] === 0 && !a.imaginary?.[e]) || !keep(i, a.columnIndex[e])) continue;
      if (imaginary) imaginary[next] = a.imaginary![e];
      columnIndex[next] = a.columnIndex[e];
      values[next++] = a.values[e];
    }
  }
  return trimmed({ rows: a.rows, columns: a.columns, rowStart, ...room });
}

export function frobeniusNorm({ values, imaginary }: Matrix): number {
  const parts = imaginary ? [values, imaginary] : [values];
  const largest = Math.max(...parts.map(largestMagnitude));
  if (largest === 0 || !Number.isFinite(largest)) return largest;
  // A power of two scales without rounding, and keeps the squares from overflow and underflow.
  const scale = 2 ** -Math.max(Math.floor(Math.log2(largest)), -1000);
  return Math.sqrt(parts.reduce((sum, part) => sum + sumOfSquares(part, scale), 0)) / scale;
}

export function largestMagnitude(values: ArrayLike<number>): number {
  let largest = 0;
  for (let k = 0; k < values.length; k++) {
    const size = Math.abs(values[k]);
    if (!(size <= largest)) largest = Math.max(largest, size);
  }
  return largest;
}

/** Summed in blocks, so that rounding grows slowly with the length. */
function sumOfSquares(values: Float64Array, scale: number): number {
  const block = 4096;
  let total = 0;
  for (let start = 0; start < values.length; start += block) {
    let sum = 0;
    for (let k = start, end = Math.min(start + block, values.length); k < end; k++) {
      const scaled = values[k] * scale;
      sum += scaled * scaled;
    }
    total += sum;
  }
  return total;
}

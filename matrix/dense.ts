import { sharedRoom } from "./assemble.js";
import { requireDenseSize, requireSparseSize } from "./limits.js";
import { sharedFloat64, sharedInt32 } from "./shared.js";
import { isSparse } from "./sparse.js";
import type { DenseMatrix, Matrix, SparseMatrix } from "./types.js";

/** `place` is named if the matrix is past a limit. */
export function zeros(place: string, rows: number, columns: number, complex: boolean): DenseMatrix {
  requireDenseSize(place, rows, columns, complex);
  const real = { rows, columns, values: sharedFloat64(rows * columns) };
  return complex ? { ...real, imaginary: sharedFloat64(rows * columns) } : real;
}

export function toDense(place: string, a: Matrix): DenseMatrix {
  if (!isSparse(a)) return a;
  const dense = zeros(place, a.rows, a.columns, a.imaginary !== undefined);
  for (let row = 0; row < a.rows; row++) {
    for (let k = a.rowStart[row]; k < a.rowStart[row + 1]; k++) {
      const slot = row + a.columnIndex[k] * a.rows;
      dense.values[slot] = a.values[k];
      if (dense.imaginary) dense.imaginary[slot] = a.imaginary![k];
    }
  }
  return dense;
}

/** The zeros of a dense matrix are left out. */
export function toSparse(place: string, a: Matrix): SparseMatrix {
  if (isSparse(a)) return a;
  const { rows, columns } = a;
  const isNonzero = (slot: number): boolean => a.values[slot] !== 0 || Boolean(a.imaginary?.[slot]);
  let entries = 0;
  for (let slot = 0; slot < rows * columns; slot++) if (isNonzero(slot)) entries++;
  requireSparseSize(place, rows, columns, entries, a.imaginary ? 20 : 12);
  const rowStart = sharedInt32(rows + 1);
  const room = sharedRoom(entries, Boolean(a.imaginary));
  const { columnIndex, values, imaginary } = room;
  for (let row = 0, k = 0; row < rows; row++) {
    for (let column = 0, slot = row; column < columns; column++, slot += rows) {
      if (!isNonzero(slot)) continue;
      columnIndex[k] = column;
      values[k] = a.values[slot];
      if (imaginary) imaginary[k] = a.imaginary![slot];
      k++;
    }
    rowStart[row + 1] = k;
  }
  return { rows, columns, rowStart, ...room };
}

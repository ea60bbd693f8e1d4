/**
 * Tikhonov regularization, min |b - Ax|^2 + damp^2 |x|^2, as a plain problem: least squares with [A; damp I], or where A
 * is wide the least solution of [A, damp I], which is no worse conditioned than A.
 */
import { sharedFloat64, sharedInt32 } from "../../matrix/shared.js";
import type { SparseMatrix } from "../../matrix/types.js";

export function damped(a: SparseMatrix, damp: number): SparseMatrix {
  if (damp === 0) return a;
  const wide = a.rows < a.columns;
  const [rows, columns] = wide ? [a.rows, a.columns + a.rows] : [a.rows + a.columns, a.columns];
  const rowStart = sharedInt32(rows + 1);
  const columnIndex = sharedInt32(a.rowStart[a.rows] + Math.min(rows, columns));
  const values = sharedFloat64(columnIndex.length);
  for (let row = 0, k = 0; row < rows; rowStart[++row] = k) {
    for (let e = a.rowStart[row]; row < a.rows && e < a.rowStart[row + 1]; e++, k++) {
      [columnIndex[k], values[k]] = [a.columnIndex[e], a.values[e]];
    }
    if (wide || row >= a.rows) [columnIndex[k], values[k++]] = [wide ? a.columns + row : row - a.rows, damp];
  }
  return { rows, columns, rowStart, columnIndex, values };
}

/** With zeros for the rows that damping adds. */
export function padded(b: Float64Array, rows: number): Float64Array {
  if (b.length === rows) return b;
  const longer = sharedFloat64(rows);
  longer.set(b);
  return longer;
}

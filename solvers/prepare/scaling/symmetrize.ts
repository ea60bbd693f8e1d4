import { withValues } from "../../../matrix/complex.js";
import { sharedFloat64, sharedInt32 } from "../../../matrix/shared.js";
import { samePattern } from "../../../matrix/sparse.js";
import type { SparseMatrix } from "../../../matrix/types.js";
import type { Graph } from "../../../partition/graph/types.js";

/** A square matrix on the pattern of A + A'. Where i lists j, `values` has a_ij and `mirrored` has a_ji. */
export interface WeightedGraph extends Graph {
  readonly values: Float64Array;
  /** Absent where the values are symmetric. */
  readonly mirrored?: Float64Array;
  readonly imaginary?: ImaginaryParts;
}

export interface ImaginaryParts {
  readonly values: Float64Array;
  readonly mirrored: Float64Array;
}

export function graphOfSymmetric(a: SparseMatrix): WeightedGraph {
  return { vertices: a.rows, start: a.rowStart, neighbours: a.columnIndex, values: a.values };
}

/** For some rows of a matrix, and the same of its transpose. */
export function withTranspose(a: SparseMatrix, t: SparseMatrix): WeightedGraph {
  if (a.imaginary) {
    const { values, mirrored } = withTranspose(withValues(a, a.imaginary), withValues(t, t.imaginary!));
    const real = withTranspose(withValues(a, a.values), withValues(t, t.values));
    return { ...real, imaginary: { values, mirrored: mirrored! } };
  }
  if (samePattern(a, t)) {
    return { ...graphOfSymmetric(a), mirrored: t.values };
  }
  // Pages that the union leaves untouched cost nothing.
  const most = a.rowStart[a.rows] + t.rowStart[a.rows];
  const start = sharedInt32(a.rows + 1);
  const union = {
    vertices: a.rows,
    start,
    neighbours: sharedInt32(most),
    values: sharedFloat64(most),
    mirrored: sharedFloat64(most),
  };
  for (let i = 0; i < a.rows; i++) mergeRow(a, t, i, union);
  return { ...union, neighbours: union.neighbours.subarray(0, start[a.rows]) };
}

function mergeRow(
  a: SparseMatrix,
  t: SparseMatrix,
  i: number,
  union: WeightedGraph & { mirrored: Float64Array },
): void {
  const { start, neighbours, values, mirrored } = union;
  const { columnIndex: inRow, values: ofRow } = a;
  const { columnIndex: inColumn, values: ofColumn } = t;
  const rowEnd = a.rowStart[i + 1];
  const columnEnd = t.rowStart[i + 1];
  let next = start[i];
  for (let e = a.rowStart[i], f = t.rowStart[i]; e < rowEnd || f < columnEnd; next++) {
    const j = e < rowEnd ? inRow[e] : a.columns;
    const k = f < columnEnd ? inColumn[f] : a.columns;
    if (j <= k) values[next] = ofRow[e++];
    if (k <= j) mirrored[next] = ofColumn[f++];
    neighbours[next] = j < k ? j : k;
  }
  start[i + 1] = next;
}

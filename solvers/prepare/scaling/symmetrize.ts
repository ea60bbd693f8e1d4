import { sameEntries } from "../../../matrix/arrays.js";
import { sharedFloat64, sharedInt32 } from "../../../matrix/shared.js";
import type { SparseMatrix } from "../../../matrix/types.js";
import type { Graph } from "../../../partition/graph/types.js";

/** A square matrix on the pattern of A + A'. Where i lists j, `values` has a_ij and `mirrored` has a_ji. */
export interface WeightedGraph extends Graph {
  readonly values: Float64Array;
  /** Absent where the values are symmetric. */
  readonly mirrored?: Float64Array;
}

export function graphOfSymmetric(a: SparseMatrix): WeightedGraph {
  return { vertices: a.rows, start: a.rowStart, neighbours: a.columnIndex, values: a.values };
}

/** For some rows of a matrix, and the same of its transpose. */
export function withTranspose(a: SparseMatrix, t: SparseMatrix): WeightedGraph {
  if (sameEntries(a.rowStart, t.rowStart) && sameEntries(a.columnIndex, t.columnIndex)) {
    return { ...graphOfSymmetric(a), mirrored: t.values };
  }
  // Pages that the union leaves untouched cost nothing.
  const most = a.rowStart[a.rows] + t.rowStart[a.rows];
  const start = sharedInt32(a.rows + 1);
  const neighbours = sharedInt32(most);
  const values = sharedFloat64(most);
  const mirrored = sharedFloat64(most);
  for (let i = 0, count = 0; i < a.rows; i++) {
    let e = a.rowStart[i];
    let f = t.rowStart[i];
    while (e < a.rowStart[i + 1] || f < t.rowStart[i + 1]) {
      const inRow = e < a.rowStart[i + 1] ? a.columnIndex[e] : a.columns;
      const inColumn = f < t.rowStart[i + 1] ? t.columnIndex[f] : a.columns;
      if (inRow <= inColumn) values[count] = a.values[e++];
      if (inColumn <= inRow) mirrored[count] = t.values[f++];
      neighbours[count++] = Math.min(inRow, inColumn);
    }
    start[i + 1] = count;
  }
  return { vertices: a.rows, start, neighbours: neighbours.subarray(0, start[a.rows]), values, mirrored };
}

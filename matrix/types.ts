/** Compressed sparse rows. Columns increase within a row, and a symmetric matrix has both of its triangles. */
export interface SparseMatrix {
  readonly rows: number;
  readonly columns: number;
  readonly rowStart: Int32Array;
  readonly columnIndex: Int32Array;
  readonly values: Float64Array;
  /** The imaginary parts of `values`, for a complex matrix. */
  readonly imaginary?: Float64Array;
}

/** Column by column: entry (i, j) is `values[i + j * rows]`. */
export interface DenseMatrix {
  readonly rows: number;
  readonly columns: number;
  readonly values: Float64Array;
  readonly imaginary?: Float64Array;
}

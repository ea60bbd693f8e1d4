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

export type Matrix = SparseMatrix | DenseMatrix;

/** A matrix with whatever came with it. */
export interface LinearSystem {
  readonly matrix: SparseMatrix;
  readonly rhs?: DenseMatrix;
  /** One row per unknown. */
  readonly coordinates?: DenseMatrix;
  /** Where it came from, in words, such as "Matrix Market coordinate real symmetric, gzip". */
  readonly format: string;
}

/** What a file holds, sparse or dense as the file has it. */
export interface Contents extends Omit<LinearSystem, "matrix"> {
  readonly matrix: Matrix;
  /** The parts of the file that are in none of the other fields, in words. */
  readonly skipped?: readonly string[];
}

/** What a file is read for. It settles some tables that could mean two things. */
export type Purpose = "matrix" | "vectors" | "coordinates";

export interface Wanted {
  readonly purpose: Purpose;
  /** How many rows it must have, where that is known. */
  readonly rows?: number;
}

/** How the entries that are stored stand for their mirror images. */
export type Symmetry = "general" | "symmetric" | "skew-symmetric" | "hermitian";

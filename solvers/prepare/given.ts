/** A sparse matrix as it enters the solvers. */
import type { DenseMatrix, SparseMatrix } from "../../matrix/types.js";
import type { Slab } from "./slab.js";

/** A real matrix as its user gave it, with what is known of its unknowns. Only rank 0 has it, unless it has a `slab`. */
export interface Given {
  readonly matrix: SparseMatrix;
  readonly coordinates?: DenseMatrix;
  readonly parts?: Int32Array;
  /** Vectors that the factor is to be exact on. */
  readonly nearNull?: DenseMatrix;
  /** For a matrix in place. Every rank then has its own rows of all the rest, and the matrix has all its columns. */
  readonly slab?: Slab;
}

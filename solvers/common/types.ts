/** What sparse and dense solvers both take and give. */
import type { DenseMatrix } from "../../matrix/types.js";

export interface Vectors {
  readonly b: DenseMatrix;
  readonly guess?: DenseMatrix;
  /** Whether every rank gives its own rows of them, by the solver's `slab`, and gets its own of the solution. */
  readonly inPlace?: boolean;
}

export interface Determinant {
  readonly log: number;
  readonly sign?: number;
}

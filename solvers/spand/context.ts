import type { Kernels } from "../../kernels/index.js";
import type { Job } from "../../runtime/index.js";
import type { CellMatrices } from "../distributed/cell-matrices.js";
import type { Layout } from "../distributed/layout.js";

/** The matrix that is factored is diag(row) A diag(column), whose largest entries are about 1. By place. */
export interface Scaling {
  readonly row: Float64Array;
  readonly column: Float64Array;
}

export interface FactorOptions {
  /** Cholesky, on lower triangles alone; else LU. */
  readonly definite: boolean;
  /** Couplings of a scaled interface below this are dropped; 0 is exact. */
  readonly tol: number;
  /** The first level to sparsify, counted from the cells. By default, each level's interfaces decide. */
  readonly firstSparsified?: number;
  /** A smaller pivot ends Cholesky, and is replaced in LU. */
  readonly smallestPivot: number;
}

/** What every task of a factorization may use. */
export interface Context extends FactorOptions {
  readonly job: Job;
  readonly kernels: Kernels;
  readonly layout: Layout;
  readonly matrices: CellMatrices;
  readonly scaling: Scaling;
}

/** Later stages first, so that a domain is compressed, and its memory reused, before many more are opened. */
export const Priority = { update: 1, panel: 2, pivot: 3, scale: 4, sparsify: 5 } as const;

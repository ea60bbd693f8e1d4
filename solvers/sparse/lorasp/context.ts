import type { Mapping } from "../../../partition/cells/mapping.js";
import type { Job } from "../../../runtime/index.js";
import type { Workspace } from "../../blocks/workspace.js";
import type { Rows } from "./clusters/rows.js";
import type { Tree } from "./clusters/tree.js";

/** What decides how many unknowns of a cluster stay. */
export interface Truncation {
  /** Singular values of its far blocks below this are dropped, once its own block is scaled to the identity. */
  readonly tol: number;
  readonly maxRank: number;
}

/** What every task of a factorization may use. */
export interface Context extends Workspace<Float64Array> {
  readonly job: Job;
  readonly tree: Tree;
  readonly mapping: Mapping;
  readonly rows: Rows;
  readonly symmetric: boolean;
  /** Two clusters a and b share A_ab, and for LU also the transpose of A_ba: one side or two, of the same shape. */
  readonly sides: 1 | 2;
  readonly truncation: Truncation;
  /** How many levels drop nothing. */
  readonly skip: number;
  /** A smaller pivot ends Cholesky, and is replaced in LU. */
  readonly smallestPivot: number;
}

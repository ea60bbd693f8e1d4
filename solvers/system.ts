/** What a method makes of a matrix: the one interface between the methods and whatever chooses among them. */
import type { DenseMatrix, SparseMatrix } from "../matrix/types.js";
import type { Job } from "../runtime/index.js";
import type { CellSpace } from "./distributed/cell-space.js";
import type { Vector } from "./distributed/vector.js";
import type { KrylovMethod, Problem } from "./krylov/space.js";
import type { Factorization, FactorOptions } from "./levels/context.js";
import type { HierarchicalFactor } from "./levels/factor.js";
import type { LevelReport } from "./report.js";

/** A real matrix as its user gave it, with what is known of its unknowns. Only rank 0 has it. */
export interface Given {
  readonly matrix: SparseMatrix;
  readonly coordinates?: DenseMatrix;
  readonly parts?: Int32Array;
}

/** A system with its factor, on vectors of some number of columns. */
export interface Operator extends Problem<Vector> {
  readonly solutions: CellSpace;
  readonly residuals: CellSpace;
  /** From a right-hand side to an approximate solution. */
  applyInverse(b: Vector, x: Vector): void;
}

export interface Determinant {
  readonly log: number;
  readonly sign?: number;
}

/** A matrix that is balanced, partitioned and spread over the ranks. */
export interface System {
  readonly factorization: Factorization;
  readonly krylov: KrylovMethod;
  /** Whether a new matching, and so a new partition, would suit the values better. */
  readonly outdated: boolean;
  /** The rank of what its factors leave out on purpose. The iteration needs about as many more steps. */
  readonly omittedRank: number;
  /** On rank 0, where the system differs from the given one: its row i is row rowOrder[i] of that. */
  readonly rowOrder?: Int32Array;
  /** Likewise: its solution times this is the given one's. */
  readonly solutionScale?: Float64Array;

  /** Undefined where Cholesky breaks down. */
  factorize(job: Job, options: FactorOptions, onLevel: (level: LevelReport) => void): HierarchicalFactor | undefined;
  operator(job: Job, factor: HierarchicalFactor, columns: number): Operator;
  /** Of the given matrix, as far as the factor is exact. On rank 0, if the factor tells it. */
  determinant(factor: HierarchicalFactor): Determinant | undefined;
}

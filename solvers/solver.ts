/** What the command and the library ask of any method, sparse or dense. */
import type { DenseMatrix, SparseMatrix } from "../matrix/types.js";
import type { Job } from "../runtime/index.js";
import type { DenseGiven } from "./dense/given.js";
import type { Slab } from "./in-place/slab.js";
import type { Shape } from "./inputs.js";
import type { Monitor } from "./monitor.js";
import type { IterationOptions } from "./options.js";
import type { CheckedDeterminant } from "./rank/determinant.js";
import type { Accuracy, FactorReport } from "./report.js";

/** A report, but for what only the launcher knows. */
export type JobReport = Omit<FactorReport, "ranks">;

export interface Vectors {
  readonly b: DenseMatrix;
  readonly guess?: DenseMatrix;
  /** Whether every rank gives its own rows of them, by the solver's `slab`, and gets its own of the solution. */
  readonly inPlace?: boolean;
}

export interface Solved {
  readonly x?: DenseMatrix;
  readonly accuracy: Accuracy;
  readonly warnings: string[];
}

/** Every thread of every rank makes the same calls. Matrices and vectors are given and returned on rank 0 alone. */
export interface Solver {
  readonly shape: Shape;
  readonly nonzeros: number;
  /** For a matrix in place. */
  readonly slab?: Slab;
  factorize(monitor: Monitor): void;
  /** A sparse solver takes a sparse matrix, and a dense one a dense system. */
  refactor(monitor: Monitor, matrix: SparseMatrix | DenseGiven | undefined): void | Promise<void>;
  solve(monitor: Monitor, vectors: Vectors | undefined, options: IterationOptions): Solved;
  applyInverse(monitor: Monitor, b: DenseMatrix | undefined): DenseMatrix | undefined;
  /** The dense methods' product with their compressed matrix. */
  multiply?(monitor: Monitor, x: DenseMatrix | undefined): DenseMatrix | undefined;
  multiplySquareRoot?(monitor: Monitor, x: DenseMatrix | undefined): DenseMatrix | undefined;
  logDeterminant(monitor: Monitor): CheckedDeterminant;
  report(monitor: Monitor, warnings?: readonly string[]): JobReport;
  /** Writes the factor, and all else that a later solve needs, to one file. */
  save(monitor: Monitor, path: string): Promise<void>;
  release(job: Job): void;
}

/** What the command and the library ask of any method, sparse or dense. */
import type { DenseMatrix, SparseMatrix } from "../../matrix/types.js";
import type { Job } from "../../runtime/index.js";
import type { Monitor } from "../common/monitor.js";
import type { IterationOptions } from "../common/options.js";
import type { Accuracy, FactorReport } from "../common/report.js";
import type { Vectors } from "../common/types.js";
import type { Slab } from "../prepare/slab.js";
import type { DenseGiven } from "./dense/given.js";
import type { Shape } from "./methods/inputs.js";
import type { CheckedDeterminant } from "./verdict/determinant.js";

/** A report, but for what only the launcher knows. */
export type JobReport = Omit<FactorReport, "ranks">;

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

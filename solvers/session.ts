/** A user's system as the command and the library see it: real or complex, with any number of right-hand sides. */
import { sharedFloat64, sharedInt32 } from "../matrix/shared.js";
import type { DenseMatrix, SparseMatrix } from "../matrix/types.js";
import type { Job } from "../runtime/index.js";
import { onRoot, type Monitor } from "./monitor.js";
import type { IterationOptions, MethodOptions } from "./options.js";
import { doubled, fromRealColumns, realColumns, realMatrix, vectorForm } from "./real-form.js";
import type { Accuracy, FactorReport, Status } from "./report.js";
import type { ColumnBlock } from "./square/block-solve.js";
import { SquareSolver } from "./square/solver.js";
import { kernelsOf, type Given } from "./square/system.js";

/** More columns at once would save little more of the factor's memory traffic, and multiply the Krylov basis. */
const BLOCK_COLUMNS = 8;
const BY_SEVERITY: readonly Status[] = ["converged", "rounding-limited", "not-converged", "singular"];

/** A report, but for what only the launcher knows. */
export type JobReport = Omit<FactorReport, "ranks">;

function inRealForm({ matrix, coordinates, parts }: Given): Given {
  if (!matrix.imaginary) return { matrix, coordinates, parts };
  return {
    matrix: realMatrix(matrix),
    coordinates: coordinates && {
      rows: 2 * coordinates.rows,
      columns: coordinates.columns,
      values: doubled(coordinates.values, sharedFloat64),
    },
    parts: parts && doubled(parts, sharedInt32),
  };
}

/** Every thread of every rank makes the same calls. Matrices and vectors are given and returned on rank 0 alone. */
export class Session {
  private readonly solver: SquareSolver;
  private readonly shape: { rows: number; columns: number; complex: boolean };

  constructor(job: Job, given: Given | undefined, options: MethodOptions) {
    const { rows = 0, columns = 0, imaginary } = given?.matrix ?? {};
    this.shape = job.broadcast({ rows, columns, complex: imaginary !== undefined });
    const real = onRoot(job, () => inRealForm(given!));
    this.solver = new SquareSolver(job, real, options);
  }

  factorize(monitor: Monitor): void {
    this.solver.factorize(monitor);
  }

  refactor(monitor: Monitor, matrix: SparseMatrix | undefined): void {
    const real = onRoot(monitor.job, () => realMatrix(matrix!));
    this.solver.setValues(monitor.job, real);
    this.factorize(monitor);
  }

  solve(
    monitor: Monitor,
    vectors: { b: DenseMatrix; guess?: DenseMatrix } | undefined,
    options: IterationOptions,
  ): { x?: DenseMatrix; accuracy: Accuracy } {
    let accuracy: Accuracy = { status: "converged", iterations: 0, residual: 0, backwardError: 0 };
    const x = this.inBlocks(monitor.job, vectors, (block) => {
      const result = this.solver.solve(monitor, block, options);
      accuracy = {
        status: BY_SEVERITY.findLast((status) => status === accuracy.status || status === result.status)!,
        iterations: Math.max(accuracy.iterations, result.iterations),
        residual: Math.max(accuracy.residual, result.residual),
        backwardError: Math.max(accuracy.backwardError, result.backwardError),
      };
      return result.x;
    });
    return { x, accuracy };
  }

  applyInverse(monitor: Monitor, b: DenseMatrix | undefined): DenseMatrix | undefined {
    return this.inBlocks(monitor.job, b && { b }, (block) => this.solver.applyInverse(monitor, block));
  }

  /** The real form's determinant is the squared modulus of the complex one, so that has no sign here. */
  logDeterminant(monitor: Monitor): { sign?: number; log: number } | undefined {
    const determinant = this.solver.logDeterminant(monitor);
    return determinant && this.shape.complex ? { log: determinant.log / 2 } : determinant;
  }

  release(job: Job): void {
    this.solver.release(job);
  }

  report({ job, seconds }: Monitor, accuracy?: Accuracy): JobReport {
    const { steps, levels } = this.solver;
    const { method, factorEntries } = steps[steps.length - 1];
    const warnings =
      accuracy?.status === "rounding-limited"
        ? [`rounding allows no smaller residual than ${accuracy.residual.toExponential(1)}, which is above rtol`]
        : [];
    const { rows, columns } = this.shape;
    const [kernels, threads] = [kernelsOf(job).name, job.threads];
    return { method, rows, columns, factorEntries, kernels, steps, levels, seconds, warnings, threads };
  }

  private inBlocks(
    job: Job,
    vectors: { b: DenseMatrix; guess?: DenseMatrix } | undefined,
    work: (block: ColumnBlock) => Float64Array[] | undefined,
  ): DenseMatrix | undefined {
    const real = onRoot(job, () => {
      const { b, guess } = vectors!;
      const form = vectorForm(this.shape.complex, b);
      return { form, b: realColumns(b, form), guess: guess && realColumns(guess, form) };
    });
    const { total, hasGuess } = job.broadcast(real && { total: real.b.length, hasGuess: real.guess !== undefined });
    const x: Float64Array[] = [];
    for (let first = 0; first < total; first += BLOCK_COLUMNS) {
      const end = Math.min(total, first + BLOCK_COLUMNS);
      const [b, guess] = [real?.b.slice(first, end), real?.guess?.slice(first, end)];
      x.push(...(work({ count: end - first, b, guess, hasGuess }) ?? []));
    }
    return onRoot(job, () => fromRealColumns(x, real!.form));
  }
}

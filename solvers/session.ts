/** A user's system as the command and the library see it: real or complex, with any number of right-hand sides. */
import { sharedFloat64, sharedInt32 } from "../matrix/shared.js";
import type { DenseMatrix, SparseMatrix } from "../matrix/types.js";
import type { Job } from "../runtime/index.js";
import { applyToBlock, type ColumnBlock } from "./auto/block-solve.js";
import { Factorizer, type Makers } from "./auto/factorizer.js";
import { solveAndClimb } from "./auto/solve.js";
import { damped, padded } from "./damping.js";
import { shapeOf, type Shape } from "./inputs.js";
import { kernelsOf } from "./levels/context.js";
import { SPARSE_METHODS } from "./methods.js";
import { fromRoot, onRoot, type Monitor } from "./monitor.js";
import { methodOptionsOf, type IterationOptions, type MethodOptions, type SessionOptions } from "./options.js";
import { doubled, fromRealColumns, realColumns, realMatrix, realSpan, vectorForm } from "./real-form.js";
import { isSolved, type Accuracy, type Status } from "./report.js";
import { leastSquaresNorms } from "./residual.js";
import type { JobReport, Solved, Solver, Vectors } from "./solver.js";
import type { Checkpoint } from "./store/checkpoint.js";
import type { Reader } from "./store/types.js";
import type { Determinant, Given } from "./system.js";

/** More columns at once would save little more of the factor's memory traffic, and multiply the Krylov basis. */
const BLOCK_COLUMNS = 8;
const BY_SEVERITY: readonly Status[] = ["converged", "rounding-limited", "not-converged", "singular"];

function realHints({ matrix, coordinates, parts, nearNull }: Given): Omit<Given, "matrix"> {
  if (!matrix.imaginary) return { coordinates, parts, nearNull };
  return {
    coordinates: coordinates && {
      rows: 2 * coordinates.rows,
      columns: coordinates.columns,
      values: doubled(coordinates.values, sharedFloat64),
    },
    parts: parts && doubled(parts, sharedInt32),
    nearNull: nearNull && realSpan(nearNull),
  };
}

function worstOf(results: readonly Accuracy[]): Accuracy {
  const most = (field: Exclude<keyof Accuracy, "status">): number =>
    results.reduce((largest, result) => Math.max(largest, result[field] ?? 0), 0);
  return {
    status: BY_SEVERITY.findLast((status) => results.some((result) => result.status === status))!,
    iterations: most("iterations"),
    residual: most("residual"),
    backwardError: most("backwardError"),
    ...(results[0].residualNorm !== undefined && {
      residualNorm: most("residualNorm"),
      normalResidualNorm: most("normalResidualNorm"),
    }),
  };
}

function warningsOn({ status, residual }: Accuracy, isUneven: boolean): string[] {
  const warnings: string[] = [];
  if (status === "rounding-limited") {
    warnings.push(`rounding allows no smaller residual than ${residual.toExponential(1)}, which is above rtol`);
  }
  if (isUneven && isSolved(status)) {
    warnings.push("the residual is that of the largest equations; some of much smaller scale are not satisfied");
  }
  return warnings;
}

async function loadMakers({ method = "auto" }: MethodOptions): Promise<Makers> {
  const makers: Makers = {};
  for (const name of method === "auto" ? (["spand", "spaqr"] as const) : [method]) {
    makers[name] = (await SPARSE_METHODS[name].load()).default;
  }
  return makers;
}

async function openCheckpoint(
  monitor: Monitor,
  folder: string,
  given: Given | undefined,
  options: MethodOptions,
): Promise<Checkpoint> {
  const { job } = monitor;
  const [{ Checkpoint }, { fingerprintOf }] = await Promise.all([
    import("./store/checkpoint.js"),
    import("./store/given.js"),
  ]);
  return monitor.time("read", () => new Checkpoint(job, folder, { fingerprint: fingerprintOf(job, given), options }));
}

export class Session implements Solver {
  readonly shape: Shape;
  readonly nonzeros: number;
  private readonly factorizer: Factorizer;
  private readonly damp: number;
  /** The matrix in real form, undamped. */
  private real: SparseMatrix | undefined;

  static async open(monitor: Monitor, given: Given | undefined, options: SessionOptions): Promise<Session> {
    const { job } = monitor;
    const method = methodOptionsOf(options);
    const makers = await loadMakers(method);
    const checkpoint =
      options.checkpoint === undefined ? undefined : await openCheckpoint(monitor, options.checkpoint, given, method);
    return monitor.time("partition", () => new Session(job, given, method, { makers, checkpoint }));
  }

  static async load(monitor: Monitor, reader: Reader): Promise<Session> {
    const { restoreGiven } = await import("./store/given.js");
    const given = monitor.time("read", () => restoreGiven(monitor.job, reader.section("given")));
    const session = await Session.open(monitor, given, reader.get<MethodOptions>("options"));
    session.factorizer.restore(monitor, reader);
    return session;
  }

  private constructor(
    job: Job,
    private given: Given | undefined,
    private readonly options: MethodOptions,
    { makers, checkpoint }: { makers: Makers; checkpoint?: Checkpoint },
  ) {
    this.given &&= {
      matrix: given!.matrix,
      coordinates: given!.coordinates,
      parts: given!.parts,
      nearNull: given!.nearNull,
    };
    this.shape = fromRoot(job, () => shapeOf(given!.matrix));
    this.nonzeros = fromRoot(job, () => given!.matrix.values.length);
    this.damp = options.damp ?? 0;
    const hints = onRoot(job, () => realHints(given!));
    const matrix = this.takeValues(job, given?.matrix);
    const unknownsPerNode = options.unknownsPerNode && options.unknownsPerNode * (this.shape.complex ? 2 : 1);
    this.factorizer = new Factorizer(
      job,
      matrix && { ...hints, matrix },
      { ...options, unknownsPerNode },
      makers,
      checkpoint,
    );
  }

  factorize(monitor: Monitor): void {
    this.factorizer.factorize(monitor);
  }

  refactor(monitor: Monitor, matrix: SparseMatrix | undefined): void {
    this.given &&= { ...this.given, matrix: matrix! };
    this.factorizer.setValues(monitor.job, this.takeValues(monitor.job, matrix));
    this.factorize(monitor);
  }

  solve(monitor: Monitor, vectors: Vectors | undefined, options: IterationOptions): Solved {
    const { job } = monitor;
    const { rows, columns } = this.factorizer.shape;
    // The least solution of a wide system has no part that a guess could supply.
    const used = vectors && rows < columns ? { b: vectors.b } : vectors;
    const results: Accuracy[] = [];
    let isUneven = false;
    this.factorize(monitor);
    const descend = this.factorizer.mark();
    const x = this.inBlocks(job, used, (block) => {
      const { x, accuracy, uneven } = solveAndClimb(monitor, this.factorizer, block, options);
      isUneven ||= uneven;
      const norms = (): Partial<Accuracy> =>
        fromRoot(job, () => leastSquaresNorms(this.real!, this.damp, x!, block.b!));
      results.push({ ...accuracy, ...(rows !== columns && monitor.time("solve", norms)) });
      return x;
    });
    const accuracy = worstOf(results);
    if (!isSolved(accuracy.status)) descend(job);
    return { x, accuracy, warnings: warningsOn(accuracy, isUneven) };
  }

  applyInverse(monitor: Monitor, b: DenseMatrix | undefined): DenseMatrix | undefined {
    const factored = this.factorizer.factorize(monitor);
    return this.inBlocks(monitor.job, b && { b }, (block) => applyToBlock(monitor.job, factored, block));
  }

  /** The real form's determinant is the squared modulus of the complex one, so that has no sign here. */
  logDeterminant(monitor: Monitor): Determinant | undefined {
    // Pivoting in an outdated row order is too loose for a determinant, which no iteration corrects.
    if (this.factorizer.factorize(monitor).system.outdated) this.factorizer.climb(monitor.job);
    const { system, factor } = this.factorizer.factorize(monitor);
    const determinant = system.determinant(factor);
    return determinant && this.shape.complex ? { log: determinant.log / 2 } : determinant;
  }

  async save(monitor: Monitor, path: string): Promise<void> {
    const { job } = monitor;
    const [{ writeFactor }, { saveGiven }] = await Promise.all([
      import("./store/saved-factor.js"),
      import("./store/given.js"),
    ]);
    this.factorize(monitor);
    monitor.checkpoint({ phase: "write" });
    monitor.time("write", () =>
      writeFactor(job, path, "sparse", (writer) => {
        writer.put("options", this.options);
        saveGiven(job, this.given, writer.section("given"));
        this.factorizer.save(job, writer);
      }),
    );
  }

  release(job: Job): void {
    this.factorizer.release(job);
  }

  report({ job, seconds }: Monitor, warnings: readonly string[] = []): JobReport {
    const { steps, levels } = this.factorizer;
    const { method, factorEntries } = steps[steps.length - 1];
    const { rows, columns } = this.shape;
    const [kernels, threads] = [kernelsOf(job).name, job.threads];
    return { method, rows, columns, factorEntries, kernels, steps, levels, seconds, warnings, threads };
  }

  /** Returns the real matrix that is solved. */
  private takeValues(job: Job, matrix: SparseMatrix | undefined): SparseMatrix | undefined {
    this.real = onRoot(job, () => realMatrix(matrix!));
    return onRoot(job, () => damped(this.real!, this.damp));
  }

  private inBlocks(
    job: Job,
    vectors: Vectors | undefined,
    work: (block: ColumnBlock) => Float64Array[] | undefined,
  ): DenseMatrix | undefined {
    const real = onRoot(job, () => {
      const { b, guess } = vectors!;
      const form = vectorForm(this.shape.complex, b);
      const columns = realColumns(b, form).map((column) => padded(column, this.factorizer.shape.rows));
      return { form, b: columns, guess: guess && realColumns(guess, form) };
    });
    const { total, hasGuess } = fromRoot(job, () => ({ total: real!.b.length, hasGuess: real!.guess !== undefined }));
    const x: Float64Array[] = [];
    for (let first = 0; first < total; first += BLOCK_COLUMNS) {
      const end = Math.min(total, first + BLOCK_COLUMNS);
      const [b, guess] = [real?.b.slice(first, end), real?.guess?.slice(first, end)];
      for (const column of work({ count: end - first, b, guess, hasGuess, isFirst: first === 0 }) ?? [])
        x.push(column.subarray(0, this.real!.columns));
    }
    return onRoot(job, () => fromRealColumns(x, real!.form));
  }
}

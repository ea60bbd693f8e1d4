/** A user's system as the command and the library see it: real or complex, with any number of right-hand sides. */
import type { DenseMatrix, SparseMatrix } from "../../matrix/types.js";
import type { Job } from "../../runtime/index.js";
import { kernelsOf } from "../blocks/workspace.js";
import { type Monitor } from "../common/monitor.js";
import { methodOptionsOf, type IterationOptions, type MethodOptions, type SessionOptions } from "../common/options.js";
import { isSolved, worstOf, type Accuracy } from "../common/report.js";
import { fromRoot } from "../common/root.js";
import type { Vectors } from "../common/types.js";
import { damped } from "../prepare/damping.js";
import { entriesOfGiven, gatherGiven, gatherWarning, GivenMatrix, sizeOfGiven } from "../prepare/given-matrix.js";
import type { Given } from "../prepare/given.js";
import { realForm } from "../prepare/real-form.js";
import type { FitNorms } from "../prepare/residual.js";
import { scatterRows } from "../prepare/root.js";
import { slabOf, type Slab } from "../prepare/slab.js";
import type { Checkpoint } from "../store/checkpoint.js";
import type { Reader } from "../store/types.js";
import type { Shape } from "./methods/inputs.js";
import { SPARSE_METHODS } from "./methods/sparse.js";
import type { JobReport, Solved, Solver } from "./solver.js";
import { applyToBlock } from "./sparse/block-solve.js";
import { inColumnBlocks, type BlockWork } from "./sparse/column-blocks.js";
import { doubtOnDeterminant } from "./sparse/determinant.js";
import { caveatsOn, rankOf } from "./sparse/doubts.js";
import { Factorizer, type Makers } from "./sparse/factorizer.js";
import { solveAndClimb } from "./sparse/solve.js";
import { warningsOf, type Caveat } from "./verdict/caveats.js";
import { checkedDeterminant, type CheckedDeterminant } from "./verdict/determinant.js";

const DAMPING = "rows for the damping are added on one rank";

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
    import("../store/checkpoint.js"),
    import("../prepare/stored-matrix.js"),
  ]);
  return monitor.time("read", () => new Checkpoint(job, folder, { fingerprint: fingerprintOf(job, given), options }));
}

export class Session implements Solver {
  readonly shape: Shape;
  readonly nonzeros: number;
  private readonly factorizer: Factorizer;
  private readonly damp: number;
  /** The matrix in real form, undamped. */
  private real!: GivenMatrix;

  static async open(monitor: Monitor, given: Given | undefined, options: SessionOptions): Promise<Session> {
    const { job } = monitor;
    const method = methodOptionsOf(options);
    const makers = await loadMakers(method);
    const mustGather = given?.slab !== undefined && Boolean(method.damp);
    if (mustGather) given = monitor.time("partition", () => gatherGiven(job, given!, DAMPING));
    const checkpoint =
      options.checkpoint === undefined ? undefined : await openCheckpoint(monitor, options.checkpoint, given, method);
    const session = monitor.time("partition", () => new Session(job, given, method, { makers, checkpoint }));
    if (mustGather) session.factorizer.warnings.add(gatherWarning(DAMPING));
    return session;
  }

  static async load(monitor: Monitor, reader: Reader): Promise<Session> {
    const { restoreGiven } = await import("../prepare/stored-matrix.js");
    const options = reader.get<MethodOptions>("options");
    const { method = "auto" } = options;
    if (method !== "auto" && !(method in SPARSE_METHODS))
      throw (await import("../store/saved-factor.js")).unknownMethod(method);
    const given = monitor.time("read", () => restoreGiven(monitor.job, reader.section("given")));
    const session = await Session.open(monitor, given, options);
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
      slab: given!.slab,
    };
    this.shape = { ...sizeOfGiven(job, given), complex: fromRoot(job, () => given!.matrix.imaginary !== undefined) };
    this.nonzeros = entriesOfGiven(job, given);
    this.damp = options.damp ?? 0;
    const unknownsPerNode = options.unknownsPerNode && options.unknownsPerNode * (this.shape.complex ? 2 : 1);
    this.factorizer = new Factorizer(job, this.takeValues(job), { ...options, unknownsPerNode }, makers, checkpoint);
  }

  get slab(): Slab | undefined {
    return this.given?.slab;
  }

  factorize(monitor: Monitor): void {
    this.factorizer.factorize(monitor);
  }

  refactor(monitor: Monitor, matrix: SparseMatrix | undefined): void {
    this.refactorOwn(monitor, this.slab ? scatterRows(monitor.job, this.slab.rowStarts, matrix) : matrix);
  }

  /** For values that lie as the matrix does. */
  refactorOwn(monitor: Monitor, matrix: SparseMatrix | undefined): void {
    const { job } = monitor;
    this.given &&= { ...this.given, matrix: matrix!, slab: this.slab && slabOf(job, matrix!, this.shape.rows) };
    this.factorizer.setValues(job, this.takeValues(job));
    this.factorize(monitor);
  }

  solve(monitor: Monitor, vectors: Vectors | undefined, options: IterationOptions): Solved {
    const { job } = monitor;
    const { rows, columns } = this.factorizer.shape;
    // The least solution of a wide system has no part that a guess could supply.
    const used = vectors && rows < columns ? { ...vectors, guess: undefined } : vectors;
    const results: Accuracy[] = [];
    const caveats: Caveat[] = [];
    this.factorize(monitor);
    const descend = this.factorizer.mark();
    const x = this.inBlocks(job, used, (block) => {
      const { x, accuracy, findings } = solveAndClimb(monitor, this.factorizer, block, options);
      const norms = (): FitNorms[] =>
        this.real.check(job, (checker) =>
          x!.map((column, c) => checker.leastSquaresNorms(this.damp, column, block.b![c])),
        );
      const fits = rows !== columns ? monitor.time("solve", norms) : [];
      const numericalRank = findings && this.damp === 0 ? rankOf(findings, this.shape) : undefined;
      for (const fit of rows !== columns ? fits : [{}]) results.push({ ...accuracy, ...fit, numericalRank });
      if (findings) caveats.push(...caveatsOn(findings, this.shape, this.damp, fits));
      return x;
    });
    const accuracy = worstOf(results);
    if (!isSolved(accuracy.status)) descend(job);
    return { x, accuracy, warnings: isSolved(accuracy.status) ? warningsOf(caveats) : [] };
  }

  applyInverse(monitor: Monitor, b: DenseMatrix | undefined): DenseMatrix | undefined {
    const factored = this.factorizer.factorize(monitor);
    return this.inBlocks(monitor.job, b && { b }, (block) => applyToBlock(monitor.job, factored, block));
  }

  logDeterminant(monitor: Monitor): CheckedDeterminant {
    const { factorizer } = this;
    // Pivoting in an outdated row order is too loose for a determinant, which no iteration corrects.
    if (factorizer.factorize(monitor).system.outdated) factorizer.climb(monitor.job);
    const doubt = doubtOnDeterminant(factorizer.factorize(monitor), () => factorizer.examine(monitor).nullSpace!);
    const { system, factor } = factorizer.factorize(monitor);
    const { complex } = this.shape;
    return checkedDeterminant(system.determinant(factor, monitor.job), {
      complex,
      mayBeDefinite: factorizer.matrixTraits.mayBeDefinite,
      doubt,
    });
  }

  async save(monitor: Monitor, path: string): Promise<void> {
    const { job } = monitor;
    const [{ writeFactor }, { saveGiven }] = await Promise.all([
      import("../store/saved-factor.js"),
      import("../prepare/stored-matrix.js"),
    ]);
    this.factorize(monitor);
    monitor.progress({ phase: "write" });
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

  report({ job, seconds }: Monitor, ofSolve: readonly string[] = []): JobReport {
    const warnings = [...this.factorizer.warnings, ...ofSolve];
    const { steps, levels } = this.factorizer;
    const { method, factorEntries } = steps[steps.length - 1];
    const { rows, columns } = this.shape;
    return { method, rows, columns, factorEntries, kernels: kernelsOf(job).name, steps, levels, seconds, warnings };
  }

  /** Returns the real matrix that is solved. */
  private takeValues(job: Job): Given | undefined {
    const { given } = this;
    const real = given && { ...job.once(() => realForm(given)), slab: given.slab };
    this.real = new GivenMatrix(real);
    return real && { ...real, matrix: job.once(() => damped(real.matrix, this.damp)) };
  }

  private inBlocks(job: Job, vectors: Vectors | undefined, work: BlockWork): DenseMatrix | undefined {
    const { slab, shape } = this;
    const rows = slab?.matrix.rows ?? this.factorizer.shape.rows;
    const unknowns = slab?.halo.own ?? shape.columns * (shape.complex ? 2 : 1);
    return inColumnBlocks(job, { slab, rows, unknowns, complex: shape.complex }, vectors, work);
  }
}

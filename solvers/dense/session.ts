/** A user's dense system as the command and the library see it. */
import { InputError } from "../../matrix/errors.js";
import { sharedFloat64 } from "../../matrix/shared.js";
import { openMatrix } from "../../matrix/structured/open.js";
import type { StructuredMatrix } from "../../matrix/structured/types.js";
import type { DenseMatrix } from "../../matrix/types.js";
import type { Job } from "../../runtime/index.js";
import { kernelsOf } from "../blocks/workspace.js";
import { columnOf } from "../distributed/vector.js";
import type { Shape } from "../inputs.js";
import { onRoot, type Monitor } from "../monitor.js";
import { methodOptionsOf, type AnyMethodOptions, type IterationOptions } from "../options.js";
import { fromRealColumns, realColumns, vectorForm } from "../real-form.js";
import { warningsOn, worstOf, type Accuracy } from "../report.js";
import { normalizer } from "../residual.js";
import type { JobReport, Solved, Solver, Vectors } from "../solver.js";
import type { Reader } from "../store/types.js";
import type { Determinant } from "../system.js";
import { chooseMethod } from "./choose.js";
import { withColumns } from "./columns.js";
import { Complaints } from "./complaints.js";
import type { DenseGiven } from "./given.js";
import { Ladder } from "./ladder.js";
import { DENSE_METHODS, type DenseMethodName } from "./methods.js";
import { DenseOperator } from "./operator.js";
import { solveColumns, type Task } from "./solve.js";

/** A product from entries costs about the same for this many columns as for one. */
const BLOCK_COLUMNS = 32;
/** The Krylov basis is many vectors, so each is kept to about this many words. */
const BLOCK_WORDS = 2 ** 20;
const MODULE_NOT_STORED = "the factor of a module's matrix cannot be stored, since loading it would have to run code";

/** On every thread, or on none. */
async function openEverywhere(job: Job, { source }: DenseGiven): Promise<StructuredMatrix> {
  const host = { heap: job.heap, kernels: kernelsOf(job), isRoot: job.rank === 0 && job.thread === 0 };
  if (source.kind !== "module") return openMatrix(host, source);
  const { openModule } = await import("../../matrix/structured/module.js");
  return openModule(host, source, {
    share: (facts) => job.broadcast(facts),
    agree: (complaint) => {
      const complaints = new Complaints(job);
      if (complaint) complaints.add(complaint);
      complaints.throwAny(job);
    },
  });
}

export class DenseSession implements Solver {
  private constructor(
    private given: DenseGiven,
    private readonly options: AnyMethodOptions,
    private ladder: Ladder,
  ) {}

  static async open(
    monitor: Monitor,
    own: DenseGiven | undefined,
    options: AnyMethodOptions,
    name?: DenseMethodName,
  ): Promise<DenseSession> {
    const { job, seconds } = monitor;
    const started = performance.now();
    const [given, choices] = [
      job.broadcast(own && { source: own.source, complex: own.complex }),
      methodOptionsOf(options),
    ];
    const matrix = await openEverywhere(job, given);
    try {
      name ??= chooseMethod(matrix, choices);
    } catch (error) {
      matrix.close?.();
      throw error;
    }
    const method = (await DENSE_METHODS[name].load()).default;
    const session = new DenseSession(given, choices, new Ladder(new DenseOperator(job, matrix), name, method, choices));
    seconds.partition += (performance.now() - started) / 1000;
    return session;
  }

  static async load(monitor: Monitor, reader: Reader): Promise<DenseSession> {
    const { options, name } = reader.get<{ options: AnyMethodOptions; name: DenseMethodName }>("choices");
    const given = reader.getOnRoot<DenseGiven>("given");
    if (monitor.job.broadcast(given?.source.kind) === "module") throw new InputError(MODULE_NOT_STORED);
    const session = await DenseSession.open(monitor, given, options, name);
    session.ladder.restore(monitor.job, reader);
    return session;
  }

  get shape(): Shape {
    const { source, complex } = this.given;
    const rows = complex ? source.size / 2 : source.size;
    return { rows, columns: rows, complex };
  }

  get nonzeros(): number {
    const { source, complex } = this.given;
    return source.kind === "sparse" ? source.matrix.values.length / (complex ? 4 : 1) : this.shape.rows ** 2;
  }

  factorize(monitor: Monitor): void {
    this.ladder.current(monitor);
  }

  /** Nothing of the old factor would help. It stays in use if the new matrix is refused. */
  async refactor(monitor: Monitor, given: DenseGiven | undefined): Promise<void> {
    const next = await DenseSession.open(monitor, given, this.options);
    try {
      next.factorize(monitor);
    } catch (error) {
      next.release(monitor.job);
      throw error;
    }
    this.release(monitor.job);
    [this.given, this.ladder] = [next.given, next.ladder];
  }

  solve(monitor: Monitor, vectors: Vectors | undefined, options: IterationOptions): Solved {
    const [results, warnings]: [Accuracy[], Set<string>] = [[], new Set()];
    let isUneven = false;
    this.factorize(monitor);
    const x = this.inBlocks(monitor.job, vectors, (task) => {
      const { accuracy, uneven = false, warning } = solveColumns(monitor, this.ladder, task, options);
      results.push(accuracy);
      isUneven ||= uneven;
      if (warning) warnings.add(warning);
    });
    const accuracy = worstOf(results);
    return { x, accuracy, warnings: [...warnings, ...warningsOn(accuracy, isUneven)] };
  }

  applyInverse(monitor: Monitor, b: DenseMatrix | undefined): DenseMatrix | undefined {
    const { factor } = this.ladder.current(monitor);
    return this.inBlocks(monitor.job, b && { b }, ({ b, x }) => factor.applyInverse(monitor.job, b, x));
  }

  multiply(monitor: Monitor, b: DenseMatrix | undefined): DenseMatrix | undefined {
    const { factor } = this.ladder.current(monitor);
    return this.inBlocks(monitor.job, b && { b }, ({ b, x }) => factor.multiply(monitor.job, b, x));
  }

  multiplySquareRoot(monitor: Monitor, b: DenseMatrix | undefined): DenseMatrix | undefined {
    const { factor } = this.ladder.current(monitor);
    if (!factor.multiplySquareRoot || this.given.complex) {
      throw new InputError(
        "this factor has no square root. That takes a real symmetric positive definite matrix, one of rs-s, rs-ws and rsrs, and a tol small enough to keep it definite",
      );
    }
    return this.inBlocks(monitor.job, b && { b }, ({ b, x }) => factor.multiplySquareRoot!(monitor.job, b, x));
  }

  /** The real form's determinant is the squared modulus of the complex one, so that has no sign here. */
  logDeterminant(monitor: Monitor): Determinant {
    const { determinant } = this.ladder.current(monitor).factor.facts;
    return this.given.complex ? { log: determinant.log / 2 } : determinant;
  }

  report(monitor: Monitor, warnings: readonly string[] = []): JobReport {
    const { job, seconds } = monitor;
    const { facts } = this.ladder.current(monitor).factor;
    const { name, steps } = this.ladder;
    const { rows, columns } = this.shape;
    return {
      method: name,
      rows,
      columns,
      factorEntries: facts.entries,
      compression: facts.compression,
      kernels: kernelsOf(job).name,
      steps,
      levels: facts.levels,
      seconds,
      warnings: [...facts.warnings, ...warnings],
      threads: job.threads,
    };
  }

  async save(monitor: Monitor, path: string): Promise<void> {
    const { job } = monitor;
    if (this.given.source.kind === "module") throw new InputError(MODULE_NOT_STORED);
    const { writeFactor } = await import("../store/saved-factor.js");
    this.factorize(monitor);
    monitor.progress({ phase: "write" });
    monitor.time("write", () =>
      writeFactor(job, path, "dense", (writer) => {
        writer.put("choices", { options: this.options, name: this.ladder.name });
        writer.put("given", this.given);
        this.ladder.save(job, writer);
      }),
    );
  }

  release(job: Job): void {
    this.ladder.release(job);
    this.ladder.a.matrix.close?.();
  }

  /** Each column is scaled to about 1 by a power of two, so that no inner product overflows. */
  private inBlocks(job: Job, vectors: Vectors | undefined, work: (task: Task) => void): DenseMatrix | undefined {
    const { size } = this.given.source;
    const { form, b, guess } = job.broadcast(
      onRoot(job, () => {
        const form = vectorForm(this.given.complex, vectors!.b);
        return { form, b: realColumns(vectors!.b, form), guess: vectors!.guess && realColumns(vectors!.guess, form) };
      }),
    );
    const all = onRoot(job, () => sharedFloat64(size * b.length));
    const results = b.map((_, c) => all?.subarray(c * size, (c + 1) * size));
    const width = Math.min(BLOCK_COLUMNS, Math.ceil(BLOCK_WORDS / size));
    const scale = (from: Float64Array, factor: number, to: Float64Array): void => {
      for (let i = 0; i < size; i++) to[i] = factor * from[i];
    };
    for (let first = 0; first < b.length; first += width) {
      withColumns(job, size, Math.min(width, b.length - first), 2, ([rhs, x]) => {
        const factors = job.once(() => b.slice(first, first + width).map(normalizer));
        job.forEach("scatter", rhs.columns, (c) => {
          scale(b[first + c], factors[c], columnOf(job, rhs, c));
          if (guess) scale(guess[first + c], factors[c], columnOf(job, x, c));
        });
        work({ b: rhs, x, hasGuess: guess !== undefined, isFirst: first === 0 });
        onRoot(job, () => factors.forEach((factor, c) => scale(columnOf(job, x, c), 1 / factor, results[first + c]!)));
        if (
          job.broadcast(
            onRoot(job, () => results.slice(first, first + width).some((column) => !column!.every(Number.isFinite))),
          )
        ) {
          throw new InputError("the result is past the limit of a double. Scale the matrix or the vectors");
        }
      });
    }
    return onRoot(job, () => fromRealColumns(results as Float64Array[], form));
  }
}

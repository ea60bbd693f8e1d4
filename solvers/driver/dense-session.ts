/** A user's dense system as the command and the library see it. */
import { InputError } from "../../matrix/errors.js";
import type { DenseMatrix } from "../../matrix/types.js";
import type { Job } from "../../runtime/index.js";
import { kernelsOf } from "../blocks/workspace.js";
import type { Monitor } from "../common/monitor.js";
import type { DenseMethodName } from "../common/options.js";
import { methodOptionsOf, type AnyMethodOptions, type IterationOptions } from "../common/options.js";
import { isSolved, worstOf, type Accuracy } from "../common/report.js";
import type { Vectors } from "../common/types.js";
import { DenseOperator } from "../dense/operator.js";
import type { Reader } from "../store/types.js";
import { denseDeterminant } from "./dense/determinant.js";
import type { DenseGiven } from "./dense/given.js";
import { inBlocks } from "./dense/in-blocks.js";
import { Ladder } from "./dense/ladder.js";
import { openEverywhere } from "./dense/open.js";
import { solveColumns } from "./dense/solve.js";
import { chooseMethod } from "./methods/choose-dense.js";
import { DENSE_METHODS, isDenseMethod } from "./methods/dense.js";
import type { Shape } from "./methods/inputs.js";
import type { JobReport, Solved, Solver } from "./solver.js";
import { UNEVEN, warningsOf, type Caveat } from "./verdict/caveats.js";
import type { CheckedDeterminant } from "./verdict/determinant.js";

const MODULE_NOT_STORED = "the factor of a module's matrix cannot be stored, since loading it would have to run code";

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
    const { options, name } = reader.get<{ options: AnyMethodOptions; name: string }>("choices");
    if (!isDenseMethod(name)) throw (await import("../store/saved-factor.js")).unknownMethod(name);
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
    const caveats: Caveat[] = [];
    this.factorize(monitor);
    const x = inBlocks(monitor.job, this.given, vectors, (task) => {
      const { accuracy, uneven, warning, ...outcome } = solveColumns(monitor, this.ladder, task, options);
      results.push(accuracy);
      caveats.push(...outcome.caveats, ...(uneven ? [UNEVEN] : []));
      if (warning) warnings.add(warning);
      return { isChecked: isSolved(accuracy.status) };
    });
    const accuracy = worstOf(results);
    return { x, accuracy, warnings: [...warnings, ...(isSolved(accuracy.status) ? warningsOf(caveats) : [])] };
  }

  applyInverse(monitor: Monitor, b: DenseMatrix | undefined): DenseMatrix | undefined {
    const { factor } = this.ladder.current(monitor);
    return inBlocks(monitor.job, this.given, b && { b }, ({ b, x }) => factor.applyInverse(monitor.job, b, x));
  }

  multiply(monitor: Monitor, b: DenseMatrix | undefined): DenseMatrix | undefined {
    const { factor } = this.ladder.current(monitor);
    return inBlocks(monitor.job, this.given, b && { b }, ({ b, x }) => factor.multiply(monitor.job, b, x));
  }

  multiplySquareRoot(monitor: Monitor, b: DenseMatrix | undefined): DenseMatrix | undefined {
    const { factor } = this.ladder.current(monitor);
    if (!factor.multiplySquareRoot || this.given.complex) {
      throw new InputError(
        "this factor has no square root. That takes a real symmetric positive definite matrix, one of rs-s, rs-ws and rsrs, and a tol small enough to keep it definite",
      );
    }
    return inBlocks(monitor.job, this.given, b && { b }, ({ b, x }) => factor.multiplySquareRoot!(monitor.job, b, x));
  }

  logDeterminant(monitor: Monitor): CheckedDeterminant {
    return denseDeterminant(monitor.job, this.ladder.a, this.ladder.current(monitor).factor, this.given.complex);
  }

  report(monitor: Monitor, warnings: readonly string[] = []): JobReport {
    const { job, seconds } = monitor;
    const { facts } = this.ladder.current(monitor).factor;
    const { maxRank: largestRank, ...sampling } = facts.compression;
    const { name, steps } = this.ladder;
    const { rows, columns } = this.shape;
    return {
      method: name,
      rows,
      columns,
      factorEntries: facts.entries,
      compression: { largestRank, ...sampling },
      kernels: kernelsOf(job).name,
      steps,
      levels: facts.levels,
      seconds,
      warnings: [...facts.warnings, ...warnings],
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
}

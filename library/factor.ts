import { InputError } from "../matrix/errors.js";
import type { ImportedMatrix, MatrixInput } from "../matrix/input.js";
import type { Shape } from "../solvers/inputs.js";
import type { FactorReport } from "../solvers/report.js";
import { checkOptions, checkPath, sessionOptionsOf } from "./options.js";
import type { CallOptions, FactorizeOptions, LoadOptions, SolveOptions } from "./options.js";
import { Lease } from "./pool.js";
import { completeReport, importRightHandSide, importSystem, toSolution, type Solution } from "./problem.js";
import { exportSolution, type SolutionOf, type Vectors } from "./vectors.js";

/** A matrix's new values, in the order in which it first listed them. */
export type Values = ArrayLike<number> | { readonly values: ArrayLike<number>; readonly imaginary?: ArrayLike<number> };

/** A factored matrix, held by the ranks until it is closed. Calls take their turns. */
export interface Factor {
  /** Of the latest `factorize` or `refactor`. */
  readonly report: FactorReport;
  /** Iterates to `rtol`, or throws a `ConvergenceError`. */
  solve<B extends Vectors>(b: B, options?: SolveOptions): Promise<Solution<SolutionOf<B>>>;
  /** Applies the factor once, as a preconditioner. */
  applyInverse<B extends Vectors>(r: B): Promise<SolutionOf<B>>;
  /** Factors new values on the same pattern, with the same partition. */
  refactor(values: Values, options?: CallOptions): Promise<void>;
  /** log |det|, and the sign of a real determinant. They are the factor's, so the matrix's own at `tol: 0`. */
  logDeterminant(): Promise<{ log: number; sign?: number }>;
  /** Writes the factor and its matrix to one file, for `loadFactor` or `spandrel solve`. */
  save(path: string): Promise<void>;
  close(): Promise<void>;
}

const forgotten = new FinalizationRegistry((lease: Lease) => void lease.release());

class PooledFactor implements Factor {
  constructor(
    private readonly held: Lease,
    private readonly shape: Shape,
    private readonly withValues: ImportedMatrix["withValues"],
    public report: FactorReport,
  ) {
    forgotten.register(this, held);
  }

  private get lease(): Lease {
    if (this.held.isReleased) throw new InputError("the factor is closed");
    return this.held;
  }

  async solve<B extends Vectors>(b: B, options: SolveOptions = {}): Promise<Solution<SolutionOf<B>>> {
    checkOptions("solve", options);
    const { guess, ...rest } = options;
    return toSolution(await this.lease.call("solve", importRightHandSide(this.shape, b, guess), rest), b);
  }

  async applyInverse<B extends Vectors>(r: B): Promise<SolutionOf<B>> {
    const { value } = await this.lease.call("applyInverse", importRightHandSide(this.shape, r).b, {});
    return exportSolution(value, r);
  }

  async refactor(values: Values, options: CallOptions = {}): Promise<void> {
    checkOptions("call", options);
    const parts = typeof values === "object" && values !== null && !("length" in values) ? values : { values };
    if ((parts.imaginary !== undefined) !== this.shape.complex) {
      const form = this.shape.complex ? "complex, so give { values, imaginary }" : "real, so its values must be too";
      throw new InputError(`the factored matrix is ${form}`);
    }
    const reply = await this.lease.call("refactor", this.withValues(parts.values, parts.imaginary), options);
    this.report = completeReport(reply.value, reply);
  }

  async logDeterminant(): Promise<{ log: number; sign?: number }> {
    const { value } = await this.lease.call("logDeterminant", undefined, {});
    if (value === undefined)
      throw new InputError("the factor leaves dense rows or columns out, so it has no determinant");
    return value;
  }

  async save(path: string): Promise<void> {
    await this.lease.call("save", checkPath(path), {});
  }

  close(): Promise<void> {
    return this.held.release();
  }
}

export async function factorize(a: MatrixInput, options: FactorizeOptions = {}): Promise<Factor> {
  checkOptions("factorize", options);
  const { signal, onProgress } = options;
  signal?.throwIfAborted();
  const { given, shape, withValues } = importSystem(a, options);
  const lease = new Lease(options);
  try {
    const reply = await lease.call("factorize", given, {
      ...sessionOptionsOf(options),
      signal,
      onProgress,
      disposable: true,
    });
    return new PooledFactor(lease, shape, withValues, completeReport(reply.value, reply));
  } catch (error) {
    void lease.release();
    throw error;
  }
}

function refuseValues(): never {
  throw new InputError(
    "a loaded factor cannot refactor, since the order of its matrix's values is lost. Use factorize",
  );
}

/** Takes up a factor that `save` or `spandrel solve --save-factor` wrote, on any ranks and threads. */
export async function loadFactor(path: string, options: LoadOptions = {}): Promise<Factor> {
  checkOptions("load", options);
  const { signal, onProgress } = options;
  const file = checkPath(path);
  signal?.throwIfAborted();
  const lease = new Lease(options);
  try {
    const reply = await lease.call("load", file, { signal, onProgress, disposable: true });
    return new PooledFactor(lease, reply.value.shape, refuseValues, completeReport(reply.value.report, reply));
  } catch (error) {
    void lease.release();
    throw error;
  }
}

import { InputError } from "../matrix/errors.js";
import type { MatrixInput } from "../matrix/input.js";
import type { Shape } from "../solvers/inputs.js";
import type { FactorReport } from "../solvers/report.js";
import type { DenseInput } from "./dense.js";
import { checkOptions, checkPath, sessionOptionsOf } from "./options.js";
import type { CallOptions, FactorizeOptions, LoadOptions, SolveOptions } from "./options.js";
import { Lease } from "./pool.js";
import {
  completeReport,
  importRightHandSide,
  importSystem,
  toSolution,
  type Renew,
  type Solution,
  type Values,
} from "./problem.js";
import { exportSolution, type SolutionOf, type Vectors } from "./vectors.js";

/** A factored matrix, held by the ranks until it is closed. Calls take their turns. */
export interface Factor {
  /** Of the latest `factorize` or `refactor`. */
  readonly report: FactorReport;
  /** Iterates to `rtol`, or throws a `ConvergenceError`. */
  solve<B extends Vectors>(b: B, options?: SolveOptions): Promise<Solution<SolutionOf<B>>>;
  /** Applies the factor once, as a preconditioner. */
  applyInverse<B extends Vectors>(r: B): Promise<SolutionOf<B>>;
  /** For a dense method: the product with the compressed matrix, in time that is linear in its size. */
  multiply<B extends Vectors>(x: B): Promise<SolutionOf<B>>;
  /** For rs-s, rs-ws and rsrs on a positive definite matrix: G x, where G G' is the compressed matrix. */
  multiplySquareRoot<B extends Vectors>(x: B): Promise<SolutionOf<B>>;
  /** Factors new values on the same pattern, with the same partition. A dense factor takes a matrix of the same size. */
  refactor(values: Values | DenseInput, options?: CallOptions): Promise<void>;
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
    private readonly renew: Renew,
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

  applyInverse<B extends Vectors>(r: B): Promise<SolutionOf<B>> {
    return this.apply("applyInverse", r);
  }

  multiply<B extends Vectors>(x: B): Promise<SolutionOf<B>> {
    return this.apply("multiply", x);
  }

  multiplySquareRoot<B extends Vectors>(x: B): Promise<SolutionOf<B>> {
    return this.apply("multiplySquareRoot", x);
  }

  async refactor(values: Values | DenseInput, options: CallOptions = {}): Promise<void> {
    checkOptions("call", options);
    const reply = await this.lease.call("refactor", this.renew(values), options);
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

  private async apply<B extends Vectors>(
    verb: "applyInverse" | "multiply" | "multiplySquareRoot",
    vectors: B,
  ): Promise<SolutionOf<B>> {
    const { value } = await this.lease.call(verb, importRightHandSide(this.shape, vectors).b, {});
    return exportSolution(value, vectors);
  }
}

export async function factorize(a: MatrixInput | DenseInput, options: FactorizeOptions = {}): Promise<Factor> {
  checkOptions("factorize", options);
  const { signal, onProgress } = options;
  signal?.throwIfAborted();
  const { given, shape, renew } = importSystem(a, options);
  const lease = new Lease(options);
  try {
    const reply = await lease.call("factorize", given, {
      ...sessionOptionsOf(options),
      signal,
      onProgress,
      disposable: true,
    });
    return new PooledFactor(lease, shape, renew, completeReport(reply.value, reply));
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

import type { MatrixInput } from "../matrix/input.js";
import { iterationOptionsOf } from "../solvers/options.js";
import type { DenseInput } from "./dense.js";
import { checkOptions, sessionOptionsOf, type FactorizeOptions, type SolveOptions } from "./options.js";
import { Lease } from "./pool.js";
import { importRightHandSide, importSystem, toSolution, type Solution } from "./problem.js";
import type { SolutionOf, Vectors } from "./vectors.js";

/** Solves A x = b, or throws a `ConvergenceError`. x has the form of b. */
export async function solve<B extends Vectors>(
  a: MatrixInput | DenseInput,
  b: B,
  options: FactorizeOptions & SolveOptions = {},
): Promise<Solution<SolutionOf<B>>> {
  checkOptions("both", options);
  const { signal, onProgress } = options;
  signal?.throwIfAborted();
  const { given, shape } = importSystem(a, options);
  const problem = { ...given, ...importRightHandSide(shape, b, options.guess) };
  const lease = new Lease(options);
  const call = { ...sessionOptionsOf(options), ...iterationOptionsOf(options), signal, onProgress, disposable: true };
  const reply = lease.call("factorizeAndSolve", problem, call);
  // Queued right behind it, so that many solves at once hold only one factor at a time.
  void lease.release();
  return toSolution(await reply, b);
}

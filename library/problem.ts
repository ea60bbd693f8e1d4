/** From a caller's arguments to what the threads are sent, and back. */
import { InputError } from "../matrix/errors.js";
import { importMatrix, type ImportedMatrix, type MatrixInput } from "../matrix/input.js";
import type { SparseMatrix } from "../matrix/types.js";
import type { DenseGiven } from "../solvers/dense/given.js";
import {
  checkCoordinates,
  checkGuess,
  checkMatrix,
  checkNearNull,
  checkRightHandSide,
  type Shape,
} from "../solvers/inputs.js";
import type { MethodOptions } from "../solvers/options.js";
import { isSolved, type RankReport, type Report } from "../solvers/report.js";
import type { JobReport, Vectors as GivenVectors } from "../solvers/solver.js";
import type { Given } from "../solvers/system.js";
import { ConvergenceError } from "./convergence-error.js";
import { denseRenewer, importDense, type DenseInput } from "./dense.js";
import type { FactorizeOptions } from "./options.js";
import type { Reply } from "./pool.js";
import type * as program from "./program.js";
import { checkSolutionFits, exportSolution, importPartition, importVectors } from "./vectors.js";
import type { SolutionOf, Vectors } from "./vectors.js";

export interface Solution<X = Float64Array> {
  readonly x: X;
  readonly report: Report;
}

/** A sparse matrix's new values, in the order in which it first listed them. */
export type Values = ArrayLike<number> | { readonly values: ArrayLike<number>; readonly imaginary?: ArrayLike<number> };

/** From the argument of `refactor` to what the threads are sent. */
export type Renew = (values: Values | DenseInput) => SparseMatrix | DenseGiven;

function sparseRenewer({ complex }: Shape, withValues: ImportedMatrix["withValues"]): Renew {
  return (values) => {
    const isParts = typeof values === "object" && values !== null && !("length" in values);
    const parts = (isParts ? values : { values }) as Exclude<Values, ArrayLike<number>>;
    if ((parts.imaginary !== undefined) !== complex) {
      const form = complex ? "complex, so give { values, imaginary }" : "real, so its values must be too";
      throw new InputError(`the factored matrix is ${form}`);
    }
    return withValues(parts.values, parts.imaginary);
  };
}

export function importSystem(
  a: MatrixInput | DenseInput,
  options: FactorizeOptions,
): { given: Given | DenseGiven; shape: Shape; renew: Renew } {
  const dense = importDense(a, options);
  if ("given" in dense) return { ...dense, renew: denseRenewer(dense.shape, options) };
  const { matrix, withValues } = importMatrix(dense.sparse);
  const shape = checkMatrix("a", matrix, options as MethodOptions);
  const coordinates = options.coordinates === undefined ? undefined : importVectors("coordinates", options.coordinates);
  if (coordinates) checkCoordinates("coordinates", coordinates, shape);
  const parts = options.partition === undefined ? undefined : importPartition(options.partition, shape);
  const nearNull = options.nearNull === undefined ? undefined : importVectors("nearNull", options.nearNull);
  if (nearNull) checkNearNull("nearNull", nearNull, shape);
  return { given: { matrix, coordinates, parts, nearNull }, shape, renew: sparseRenewer(shape, withValues) };
}

export function importRightHandSide(shape: Shape, input: Vectors, start?: Vectors): GivenVectors {
  const b = importVectors("b", input);
  checkRightHandSide("b", b, shape);
  checkSolutionFits(input, shape);
  const guess = start === undefined ? undefined : importVectors("guess", start);
  if (guess) checkGuess("guess", guess, b, shape);
  return { b, guess };
}

export function completeReport<R extends JobReport>(
  report: R,
  { ranks, warnings }: Reply<unknown>,
): R & { ranks: readonly RankReport[] } {
  return { ...report, ranks, warnings: [...warnings, ...report.warnings] };
}

export async function toSolution<B extends Vectors>(
  reply: Reply<program.Solved>,
  b: B,
): Promise<Solution<SolutionOf<B>>> {
  const report = completeReport(reply.value.report, reply);
  const x = await exportSolution(reply.value.x!, b);
  if (!isSolved(report.status)) throw new ConvergenceError(report, x);
  return { x, report };
}

/** From a caller's arguments to what the threads are sent. */
import { InputError } from "../matrix/errors.js";
import { importMatrix, type ImportedMatrix } from "../matrix/input.js";
import type { SparseMatrix } from "../matrix/types.js";
import type { DenseGiven } from "../solvers/dense/given.js";
import { checkCoordinates, checkGuess, checkMatrix, checkNearNull, checkRightHandSide } from "../solvers/inputs.js";
import type { Shape } from "../solvers/inputs.js";
import type { MethodOptions } from "../solvers/options.js";
import type { Vectors as GivenVectors } from "../solvers/solver.js";
import type { Given } from "../solvers/system.js";
import type { FactorizeOptions, MatrixInput, Values, Vectors } from "./api.js";
import { denseRenewer, importDense } from "./dense.js";
import { checkSolutionFits, importPartition, importVectors } from "./vectors.js";

/** From the argument of `refactor` to what the threads are sent. */
export type Renew = (values: Values | MatrixInput) => SparseMatrix | DenseGiven;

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
  a: MatrixInput,
  options: FactorizeOptions,
): { given: Given | DenseGiven; shape: Shape; renew: Renew } {
  const dense = importDense(a, options);
  if ("given" in dense) return { ...dense, renew: denseRenewer(dense.shape, options) };
  const { matrix, withValues } = importMatrix(dense.sparse);
  const shape = checkMatrix("a", matrix, options as MethodOptions);
  const { coords = a.coords } = options;
  const coordinates = coords === undefined ? undefined : importVectors("coords", coords);
  if (coordinates) checkCoordinates("coords", coordinates, shape);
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

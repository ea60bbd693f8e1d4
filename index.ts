import type * as inPlace from "./library/in-place.js";
import { readSystem } from "./matrix/read.js";
import type { DenseMatrix, SparseMatrix } from "./matrix/types.js";

export { JobError } from "./launcher/job-error.js";
export { ConvergenceError } from "./library/convergence-error.js";
export type { DenseInput } from "./library/dense.js";
export { factorize, loadFactor, type Factor } from "./library/factor.js";
export { interpolativeDecomposition, type InterpolationOptions, type Interpolations } from "./library/interpolative.js";
export type { FactorizeOptions, LoadOptions, SolveOptions } from "./library/options.js";
export type { OwnRows } from "./library/in-place-input.js";
export type { FactorInPlace, SolveInPlaceOptions } from "./library/in-place.js";
export type { Solution } from "./library/problem.js";
export { solve } from "./library/solve.js";
export { InputError } from "./matrix/errors.js";
export type { MatrixInput } from "./matrix/input.js";
export type { MatrixDefinition } from "./matrix/structured/module-definition.js";
export type { DenseMatrix, SparseMatrix } from "./matrix/types.js";
export type { FactorReport, Progress, Report } from "./solvers/report.js";

/** For a task program whose ranks each have some rows. The solvers are loaded on first use. */
export const factorizeInPlace: typeof inPlace.factorizeInPlace = async (...values) =>
  (await import("./library/in-place.js")).factorizeInPlace(...values);

export const solveInPlace: typeof inPlace.solveInPlace = async (...values) =>
  (await import("./library/in-place.js")).solveInPlace(...values);

/** Reads a file of any known format, or builds `gallery:NAME,n=...`, with what else the source has. */
export async function readMatrix(
  path: string,
): Promise<SparseMatrix & { readonly rhs?: DenseMatrix; readonly coordinates?: DenseMatrix }> {
  const { matrix, rhs, coordinates } = await readSystem(path);
  return { ...matrix, ...(rhs && { rhs }), ...(coordinates && { coordinates }) };
}

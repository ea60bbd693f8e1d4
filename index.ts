/** The library. All that is exported here is kept for good, and listed in api/library.api.md. */
import type {
  FactorInPlace,
  FactorizeInPlaceOptions,
  OwnRows,
  Solution,
  SolveInPlaceOptions,
  Vectors,
} from "./library/api.js";
import type { Job } from "./runtime/index.js";

export { JobError } from "./launcher/system/job-error.js";
export { ConvergenceError } from "./library/convergence-error.js";
export { factorize, loadFactor } from "./library/factor.js";
export { interpolativeDecomposition } from "./library/interpolative.js";
export { readMatrix } from "./library/read.js";
export { solve } from "./library/solve.js";
export { InputError } from "./matrix/errors.js";

export type {
  DenseInput,
  Factor,
  FactorInPlace,
  FactorizeInPlaceOptions,
  FactorizeOptions,
  InterpolationOptions,
  Interpolations,
  LoadOptions,
  MatrixInput,
  OwnRows,
  Solution,
  SolutionOf,
  SolveInPlaceOptions,
  SolveOptions,
  SparseInput,
  Vectors,
} from "./library/api.js";
export type { MatrixDefinition } from "./matrix/structured/module-definition.js";
export type { DenseMatrix, SparseMatrix } from "./matrix/types.js";
export type { Method } from "./solvers/common/api.js";
export type {
  CompressionReport,
  FactorReport,
  LevelReport,
  Progress,
  RankReport,
  Report,
  Seconds,
  Status,
  StepReport,
} from "./solvers/common/report.js";

// These two run the solvers on the calling thread, so no other caller should pay for loading those.

/** In a task program: partitions and factors a matrix of which no rank need ever hold more than its share. */
export async function factorizeInPlace(
  job: Job,
  own: OwnRows | undefined,
  options?: FactorizeInPlaceOptions,
): Promise<FactorInPlace> {
  return (await import("./library/distributed.js")).factorizeInPlace(job, own, options);
}

/** In a task program: one solve with a factor that is then closed. */
export async function solveInPlace(
  job: Job,
  own: OwnRows | undefined,
  b: Vectors | undefined,
  options?: FactorizeInPlaceOptions & SolveInPlaceOptions,
): Promise<Solution> {
  return (await import("./library/distributed.js")).solveInPlace(job, own, b, options);
}

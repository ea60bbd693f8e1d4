/** From a caller's arguments to what the threads are sent, and back. */
import { importMatrix, type ImportedMatrix, type MatrixInput } from "../matrix/input.js";
import {
  checkCoordinates,
  checkGuess,
  checkMatrix,
  checkNearNull,
  checkRightHandSide,
  type Shape,
} from "../solvers/inputs.js";
import { isSolved, type RankReport, type Report } from "../solvers/report.js";
import type { JobReport, Vectors as GivenVectors } from "../solvers/solver.js";
import type { Given } from "../solvers/system.js";
import { ConvergenceError } from "./convergence-error.js";
import type { FactorizeOptions } from "./options.js";
import type { Reply } from "./pool.js";
import type * as program from "./program.js";
import { checkSolutionFits, exportSolution, importPartition, importVectors } from "./vectors.js";
import type { SolutionOf, Vectors } from "./vectors.js";

export interface Solution<X = Float64Array> {
  readonly x: X;
  readonly report: Report;
}

export function importSystem(
  a: MatrixInput,
  options: FactorizeOptions,
): { given: Given; shape: Shape; withValues: ImportedMatrix["withValues"] } {
  const { matrix, withValues } = importMatrix(a);
  const shape = checkMatrix("a", matrix, options);
  const coordinates = options.coordinates === undefined ? undefined : importVectors("coordinates", options.coordinates);
  if (coordinates) checkCoordinates("coordinates", coordinates, shape);
  const parts = options.partition === undefined ? undefined : importPartition(options.partition, shape);
  const nearNull = options.nearNull === undefined ? undefined : importVectors("nearNull", options.nearNull);
  if (nearNull) checkNearNull("nearNull", nearNull, shape);
  return { given: { matrix, coordinates, parts, nearNull }, shape, withValues };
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

/** What `spandrel solve` is asked, and the files that rank 0 reads for it. */
import { InputError } from "../../matrix/errors.js";
import { readCoordinates, readDense, readSystem } from "../../matrix/files/read.js";
import { randomNormal } from "../../matrix/random.js";
import type { DenseMatrix, LinearSystem } from "../../matrix/types.js";
import { flagOf, methodOptionsOf, type IterationOptions, type SessionOptions } from "../../solvers/common/options.js";
import type { Vectors } from "../../solvers/common/types.js";
import type { Shape } from "../../solvers/driver/methods/inputs.js";
import {
  checkCoordinates,
  checkGuess,
  checkMatrix,
  checkNearNull,
  checkRightHandSide,
} from "../../solvers/driver/methods/inputs.js";
import type { Given } from "../../solvers/prepare/given.js";

export const RANDOM_RHS_SEED = 1;

export interface SolveRequest extends SessionOptions, IterationOptions {
  /** A matrix, or a saved factor. */
  readonly matrix: string;
  readonly rhs?: string;
  readonly guess?: string;
  readonly coords?: string;
  readonly nearNull?: string;
  readonly out?: string;
  readonly saveFactor?: string;
}

/** What the command adds to a report. */
export interface InputFacts {
  readonly nonzeros: number;
  readonly rightHandSides: number;
  /** "given" by `--rhs`, the matrix "file"'s own, or "random". */
  readonly rhsSource: "given" | "file" | "random";
}

/** `system` is the matrix file's, where that has been read already. */
export async function readGiven(
  request: SolveRequest,
  system?: LinearSystem,
): Promise<{ given: Given; rhs?: DenseMatrix }> {
  system ??= await readSystem(request.matrix);
  const { matrix, rhs } = system;
  const shape = checkMatrix(request.matrix, matrix, request);
  if (request.coords === undefined && system.coordinates) checkCoordinates(request.matrix, system.coordinates, shape);
  const { coordinates = system.coordinates, nearNull } = await readHints(request, shape);
  return { given: { matrix, coordinates, nearNull }, rhs };
}

export async function readHints(request: SolveRequest, shape: Shape): Promise<Pick<Given, "coordinates" | "nearNull">> {
  const coordinates = request.coords === undefined ? undefined : await readCoordinates(request.coords, shape.columns);
  if (coordinates) checkCoordinates(request.coords!, coordinates, shape);
  const nearNull = await readIfNamed(request.nearNull, shape.columns);
  if (nearNull) checkNearNull(request.nearNull!, nearNull, shape);
  return { coordinates, nearNull };
}

export type ReadVectors = Vectors & Omit<InputFacts, "nonzeros">;

/** `own` is the right-hand side that came with the matrix. */
export async function readVectors(request: SolveRequest, shape: Shape, own?: DenseMatrix): Promise<ReadVectors> {
  const given = await readIfNamed(request.rhs, shape.rows);
  const b = given ?? own ?? { rows: shape.rows, columns: 1, values: randomNormal(shape.rows, RANDOM_RHS_SEED) };
  checkRightHandSide(request.rhs ?? request.matrix, b, shape);
  const guess = await readIfNamed(request.guess, shape.columns);
  if (guess) checkGuess(request.guess!, guess, b, shape);
  return { b, guess, rightHandSides: b.columns, rhsSource: given ? "given" : own ? "file" : "random" };
}

/** An option that would do nothing is refused rather than ignored. */
export function checkFitsSavedFactor(request: SolveRequest): void {
  const { coords, nearNull, checkpoint } = request;
  const choices = Object.entries({ ...methodOptionsOf(request), coords, nearNull, checkpoint });
  const [name] = choices.find(([, value]) => value !== undefined && value !== "auto") ?? [];
  if (name === undefined) return;
  throw new InputError(`${request.matrix} is a saved factor, which ${flagOf(name)} cannot change. Leave it out`);
}

async function readIfNamed(path: string | undefined, rows: number): Promise<DenseMatrix | undefined> {
  return path === undefined ? undefined : readDense(path, rows);
}

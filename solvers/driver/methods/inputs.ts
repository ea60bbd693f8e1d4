/** Checks that the parts of a problem fit together. `place` is a file, or the name of an argument. */
import { InputError } from "../../../matrix/errors.js";
import type { DenseMatrix, SparseMatrix } from "../../../matrix/types.js";
import { METHOD_OPTIONS, spell, type MethodOptions, type Spelling } from "../../common/options.js";
import { shapeOf, type Shape } from "../../common/types.js";
import { DENSE_METHODS } from "./dense.js";
import { SPARSE_METHODS, type SparseMethod } from "./sparse.js";

const MOST_NEAR_NULL_VECTORS = 64;

/** Near-null vectors are a file to the command and an array to the library; only whether there are any counts here. */
type Choices = MethodOptions & Spelling & { readonly nearNull?: unknown };

/** A later release may add a method without changing the format. */
export function unknownMethod(name: string): InputError {
  return new InputError(`the factor was saved by the method ${name}, which this spandrel lacks. Use a newer spandrel`);
}

/** For an option that other methods take than `subject`. */
export function strayOptionError(subject: string, name: string, spelling: Spelling): InputError {
  const takers = Object.entries({ ...SPARSE_METHODS, ...DENSE_METHODS })
    .filter(([, { options }]) => options.some((taken) => taken === name))
    .map(([taker]) => taker);
  const instead = name === "checkpoint" ? ". A dense factor can be saved whole instead" : "";
  return new InputError(
    `${subject} has no option ${spell(name, spelling)}. It is for ${takers.join(", ") || "the sparse methods"}${instead}`,
  );
}

export function checkMethod(place: string, { rows, columns }: Omit<Shape, "complex">, options: Choices): void {
  const { method = "auto" } = options;
  const candidate = method !== "auto" ? method : rows === columns && !options.damp ? "spand" : "spaqr";
  const { options: taken, squareOnly }: SparseMethod = SPARSE_METHODS[candidate];
  for (const name of [...Object.keys(METHOD_OPTIONS), "nearNull"] as SparseMethod["options"]) {
    const isGiven = name === "damp" || name === "rigidBody" ? Boolean(options[name]) : options[name] !== undefined;
    if (!isGiven || taken.includes(name)) continue;
    throw strayOptionError(
      method === "auto" ? `${candidate}, which auto picks for this matrix,` : method,
      name,
      options,
    );
  }
  if (squareOnly && rows !== columns) {
    throw new InputError(`${place}: ${method} needs a square matrix, and this is ${rows} x ${columns}. Use spaqr`);
  }
}

export function checkMatrix(place: string, a: SparseMatrix, options: Choices): Shape {
  checkMethod(place, a, options);
  return shapeOf(a);
}

export function checkRightHandSide(place: string, b: DenseMatrix, { rows }: Shape): void {
  if (b.rows !== rows) throw new InputError(`${place}: the right-hand side has ${b.rows} rows, and the matrix ${rows}`);
}

function checkRowPerUnknown(place: string, what: string, { rows }: DenseMatrix, { columns }: Shape): void {
  if (rows !== columns) throw new InputError(`${place}: there are ${rows} rows of ${what}, for ${columns} unknowns`);
}

export function checkCoordinates(place: string, coordinates: DenseMatrix, shape: Shape): void {
  checkRowPerUnknown(place, "coordinates", coordinates, shape);
  if (coordinates.imaginary) throw new InputError(`${place}: coordinates must be real`);
}

export function checkNearNull(place: string, vectors: DenseMatrix, shape: Shape): void {
  checkRowPerUnknown(place, "near-null vectors", vectors, shape);
  if (vectors.columns > MOST_NEAR_NULL_VECTORS) {
    throw new InputError(
      `${place}: ${vectors.columns} near-null vectors are past the limit of ${MOST_NEAR_NULL_VECTORS}`,
    );
  }
  if (vectors.imaginary && !shape.complex)
    throw new InputError(`${place}: the vectors are complex, but the matrix is real`);
}

export function checkGuess(place: string, guess: DenseMatrix, b: DenseMatrix, shape: Shape): void {
  checkRowPerUnknown(place, "a starting guess", guess, shape);
  if (guess.columns !== b.columns) {
    throw new InputError(`${place}: the guess has ${guess.columns} columns, and the right-hand side ${b.columns}`);
  }
  if (guess.imaginary && !b.imaginary && !shape.complex) {
    throw new InputError(`${place}: the guess is complex, but the system is real`);
  }
}

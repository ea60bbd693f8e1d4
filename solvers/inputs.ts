/** Checks that the parts of a problem fit together. `place` is a file, or the name of an argument. */
import { InputError } from "../matrix/errors.js";
import type { DenseMatrix, SparseMatrix } from "../matrix/types.js";
import { SPARSE_METHODS, type SparseMethod } from "./methods.js";
import { METHOD_OPTIONS, type MethodOption, type MethodOptions } from "./options.js";
import { requireRealFormSize } from "./real-form.js";

/** All that is kept of a matrix to check vectors against. */
export interface Shape {
  readonly rows: number;
  readonly columns: number;
  readonly complex: boolean;
}

export function shapeOf({ rows, columns, imaginary }: SparseMatrix): Shape {
  return { rows, columns, complex: imaginary !== undefined };
}

function checkMethod(place: string, { rows, columns }: SparseMatrix, options: MethodOptions): void {
  const { method = "auto" } = options;
  const takers = (name: MethodOption): string[] =>
    Object.entries<SparseMethod>(SPARSE_METHODS).flatMap(([taker, { options }]) =>
      options.includes(name) ? taker : [],
    );
  const candidates = method === "auto" ? ["spand", "spaqr"] : [method];
  for (const name of Object.keys(METHOD_OPTIONS) as MethodOption[]) {
    const isGiven = name === "damp" ? Boolean(options.damp) : options[name] !== undefined;
    if (isGiven && !takers(name).some((taker) => candidates.includes(taker))) {
      throw new InputError(`the method ${method} has no option ${name}. Use ${takers(name).join(" or ")}`);
    }
  }
  if (method !== "auto" && SPARSE_METHODS[method].squareOnly && rows !== columns) {
    throw new InputError(`${place}: ${method} needs a square matrix, and this is ${rows} x ${columns}. Use spaqr`);
  }
}

export function checkMatrix(place: string, a: SparseMatrix, options: MethodOptions): Shape {
  checkMethod(place, a, options);
  requireRealFormSize(place, a);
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

export function checkGuess(place: string, guess: DenseMatrix, b: DenseMatrix, shape: Shape): void {
  checkRowPerUnknown(place, "a starting guess", guess, shape);
  if (guess.columns !== b.columns) {
    throw new InputError(`${place}: the guess has ${guess.columns} columns, and the right-hand side ${b.columns}`);
  }
  if (guess.imaginary && !b.imaginary && !shape.complex) {
    throw new InputError(`${place}: the guess is complex, but the system is real`);
  }
}

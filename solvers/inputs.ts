/** Checks that the parts of a problem fit together. `place` is a file, or the name of an argument. */
import { InputError } from "../matrix/errors.js";
import type { DenseMatrix, SparseMatrix } from "../matrix/types.js";
import { requireRealFormSize } from "./real-form.js";

/** All that is kept of a matrix to check vectors against. */
export interface Shape {
  readonly rows: number;
  readonly complex: boolean;
}

export function checkMatrix(place: string, a: SparseMatrix): Shape {
  if (a.rows !== a.columns) {
    throw new InputError(`${place}: the matrix is ${a.rows} x ${a.columns}, and only square systems can be solved`);
  }
  requireRealFormSize(place, a);
  return { rows: a.rows, complex: a.imaginary !== undefined };
}

export function checkRows(place: string, what: string, vectors: DenseMatrix, { rows }: Shape): void {
  if (vectors.rows !== rows) {
    throw new InputError(`${place}: ${vectors.rows} rows of ${what} do not fit a matrix of ${rows} rows`);
  }
}

export function checkCoordinates(place: string, coordinates: DenseMatrix, shape: Shape): void {
  checkRows(place, "coordinates", coordinates, shape);
  if (coordinates.imaginary) throw new InputError(`${place}: coordinates must be real`);
}

export function checkGuess(place: string, guess: DenseMatrix, b: DenseMatrix, shape: Shape): void {
  checkRows(place, "a starting guess", guess, shape);
  if (guess.columns !== b.columns) {
    throw new InputError(`${place}: the guess has ${guess.columns} columns, and the right-hand side ${b.columns}`);
  }
  if (guess.imaginary && !b.imaginary && !shape.complex) {
    throw new InputError(`${place}: the guess is complex, but the system is real`);
  }
}

/** Checks and copies a caller's matrix, for the dense methods or for the sparse ones. */
import { toSparse } from "../matrix/dense.js";
import { InputError } from "../matrix/errors.js";
import { importMatrix, type ImportedMatrix } from "../matrix/input.js";
import type { DenseMatrix, Matrix } from "../matrix/types.js";
import { describedGiven, goesDense, storedGiven, type DenseChoices, type DenseGiven } from "../solvers/dense/given.js";
import { isDenseMethod } from "../solvers/dense/methods.js";
import { shapeOf, type Shape } from "../solvers/inputs.js";
import type { Columns, MatrixInput, Vectors } from "./api.js";
import { importPoints, importSource, isDescribed, type Described } from "./described.js";
import { importVectors } from "./vectors.js";

export type DenseOptions = DenseChoices & { readonly coords?: Vectors };

export interface ImportedDense {
  readonly given: DenseGiven;
  readonly shape: Shape;
}

/** The commonest mistakes, which the list of valid forms would not explain. */
function checkForm(a: unknown): void {
  if (typeof a === "string") throw new InputError("a must be a matrix, not a path. Use await readMatrix(path)");
  if (a instanceof Promise) throw new InputError("a must be a matrix, not a promise of one. Await it");
  if (Array.isArray(a) || ArrayBuffer.isView(a)) {
    throw new InputError("a must be a matrix, not an array. Give { rows, columns, values }, or an ml-matrix object");
  }
  if (typeof a !== "object" || a === null) throw new InputError(`a must be a matrix, not ${String(a)}`);
}

export function isWhole(a: object): a is Columns {
  return "values" in a && !["get", "rowStart", "columnStart", "rowIndex", "columnIndex"].some((name) => name in a);
}

function importWhole(a: Columns): DenseMatrix {
  if (a.values?.length < a.rows * a.columns) {
    throw new InputError(
      `a.values must have all ${a.rows * a.columns} entries, or else a needs rowStart or rowIndex, and columnStart or columnIndex`,
    );
  }
  return importVectors("a", a);
}

function pointsOf(a: MatrixInput, { coords = a.coords }: DenseOptions, size: number): DenseMatrix | undefined {
  return coords === undefined ? undefined : importPoints("coords", coords, size);
}

function denseFromDescription(a: Described, options: DenseOptions): ImportedDense {
  if (a.kind === "kernel" && options.coords !== undefined) {
    throw new InputError("a kernel's coords are part of the matrix. Give them as a.coords, not as an option");
  }
  const source = importSource(a);
  const given = describedGiven("a", { ...source, points: source.points ?? pointsOf(a, options, source.size) }, options);
  return { given, shape: { rows: source.size, columns: source.size, complex: false } };
}

function denseFromEntries(a: MatrixInput, matrix: Matrix, options: DenseOptions): ImportedDense {
  return { given: storedGiven("a", matrix, pointsOf(a, options, matrix.columns), options), shape: shapeOf(matrix) };
}

export function importDense(a: MatrixInput, options: DenseOptions): ImportedDense {
  if (isDescribed(a)) return denseFromDescription(a, options);
  const matrix = isWhole(a) ? importWhole(a) : "get" in a ? importVectors("a", a) : importMatrix(a).matrix;
  return denseFromEntries(a, matrix, options);
}

/** A matrix that was given whole has no `withValues`: its zeros are not in the pattern. */
export type ImportedSparse = Pick<ImportedMatrix, "matrix"> & Partial<ImportedMatrix>;

export function importSparse(a: Exclude<MatrixInput, Described>): ImportedSparse {
  return isWhole(a) ? { matrix: toSparse("a", importWhole(a)) } : importMatrix(a);
}

/** For the kind of method that the options name, or else that suits the matrix. */
export function importEither(a: MatrixInput, options: DenseOptions): ImportedDense | ImportedSparse {
  checkForm(a);
  if (isDescribed(a) || isDenseMethod(options.method)) return importDense(a, options);
  if (!isWhole(a)) return importMatrix(a);
  const matrix = importWhole(a);
  return goesDense(matrix, options) ? denseFromEntries(a, matrix, options) : { matrix: toSparse("a", matrix) };
}

/** The forms in which a program may hand over a matrix. Indices count from 0. */
import { assemble, findOverflow, type Triplets } from "./assemble.js";
import { InputError } from "./errors.js";
import { requireSparseSize } from "./limits.js";
import { sharedFloat64 } from "./shared.js";
import { findEntry } from "./sparse.js";
import type { SparseMatrix } from "./types.js";

interface Stored {
  readonly rows: number;
  readonly columns: number;
  readonly values: ArrayLike<number>;
  readonly imaginary?: ArrayLike<number>;
}

export interface CompressedRows extends Stored {
  readonly rowStart: ArrayLike<number>;
  readonly columnIndex: ArrayLike<number>;
}

export interface CompressedColumns extends Stored {
  readonly columnStart: ArrayLike<number>;
  readonly rowIndex: ArrayLike<number>;
}

/** What is used of an ml-matrix object. */
export interface DenseAccessor {
  readonly rows: number;
  readonly columns: number;
  get(row: number, column: number): number;
}

/** Entries may come in any order, and duplicates are summed. */
export type MatrixInput = CompressedRows | CompressedColumns | Triplets | DenseAccessor;

export interface ImportedMatrix {
  readonly matrix: SparseMatrix;
  /** The same pattern with other values, listed as the input listed them; for ml-matrix all of them, row by row. */
  withValues(this: void, values: ArrayLike<number>, imaginary?: ArrayLike<number>): SparseMatrix;
}

const FORMS =
  "{ rows, columns, values } with rowStart and columnIndex (CSR), columnStart and rowIndex (CSC) " +
  "or rowIndex and columnIndex (triplets), or an ml-matrix object";
const BYTES_PER_ENTRY = 28;

/** Checks and copies `input`. Stored zeros stay in the pattern; the zeros of an ml-matrix object do not. */
export function importMatrix(input: MatrixInput): ImportedMatrix {
  if (typeof input !== "object" || input === null || !("rows" in input)) {
    throw new InputError(`a matrix must be ${FORMS}`);
  }
  for (const name of ["rows", "columns"] as const) {
    if (!Number.isInteger(input[name]) || input[name] < 1) {
      throw new InputError(`${name} must be a whole number, at least 1, not ${shown(input[name])}`);
    }
  }
  if (typeof (input as DenseAccessor).get === "function") return importDense(input as DenseAccessor);
  const triplets = toTriplets(input as SparseFields);
  const pattern = assemble(triplets);
  const { rowIndex, columnIndex } = triplets;
  const slots = new Int32Array(rowIndex.length);
  for (let k = 0; k < slots.length; k++) slots[k] = findEntry(pattern, rowIndex[k], columnIndex[k]);
  return { matrix: withoutOverflow(pattern), withValues: refiller(pattern, slots) };
}

type SparseFields = Stored & Partial<CompressedRows & CompressedColumns>;

function toTriplets(input: SparseFields): Triplets {
  const { rows, columns, rowStart, columnStart, values, imaginary } = input;
  if (!((rowStart ?? input.rowIndex) && (columnStart ?? input.columnIndex)) || (rowStart && columnStart)) {
    throw new InputError(`a matrix must be ${FORMS}`);
  }
  requireArray("values", values);
  const count = values.length;
  requireSparseSize("the matrix", rows, columns, count, BYTES_PER_ENTRY);
  requireFinite("values", values, count);
  if (imaginary) requireFinite("imaginary", imaginary, count);
  const rowIndex = rowStart
    ? expand("rowStart", rowStart, rows, count)
    : checked("rowIndex", input.rowIndex, rows, count);
  const columnIndex = columnStart
    ? expand("columnStart", columnStart, columns, count)
    : checked("columnIndex", input.columnIndex, columns, count);
  return { rows, columns, rowIndex, columnIndex, values, imaginary };
}

function importDense(input: DenseAccessor): ImportedMatrix {
  const { rows, columns } = input;
  requireSparseSize("the matrix", rows, columns, rows * columns, 4);
  const slots = new Int32Array(rows * columns).fill(-1);
  const rowIndex: number[] = [];
  const columnIndex: number[] = [];
  const values: number[] = [];
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const value = input.get(row, column);
      if (!Number.isFinite(value)) {
        throw new InputError(`entry (${row}, ${column}) is ${shown(value)}, not a finite number`);
      }
      if (value === 0) continue;
      slots[row * columns + column] = values.length;
      rowIndex.push(row);
      columnIndex.push(column);
      values.push(value);
    }
  }
  const matrix = assemble({ rows, columns, rowIndex, columnIndex, values });
  return { matrix, withValues: refiller(matrix, slots) };
}

/** `slots` says where each of the caller's values goes, or -1. The closure holds no array of the caller's. */
function refiller(pattern: SparseMatrix, slots: Int32Array): ImportedMatrix["withValues"] {
  const { rows, columns, rowStart, columnIndex } = pattern;
  const gather = (name: string, given: ArrayLike<number>): Float64Array => {
    requireFinite(name, given, slots.length);
    const sums = sharedFloat64(columnIndex.length);
    for (let k = 0; k < slots.length; k++) {
      if (slots[k] >= 0) sums[slots[k]] += given[k];
      else if (given[k] !== 0) {
        const entry = `(${Math.floor(k / columns)}, ${k % columns})`;
        throw new InputError(`${name}[${k}] is not zero, but entry ${entry} is outside the pattern of the matrix`);
      }
    }
    return sums;
  };
  return (values, imaginary) => {
    const real = { rows, columns, rowStart, columnIndex, values: gather("values", values) };
    return withoutOverflow(imaginary ? { ...real, imaginary: gather("imaginary", imaginary) } : real);
  };
}

function withoutOverflow(a: SparseMatrix): SparseMatrix {
  const slot = findOverflow(a);
  if (slot < 0) return a;
  const row = a.rowStart.findIndex((start) => start > slot) - 1;
  throw new InputError(`the duplicates of entry (${row}, ${a.columnIndex[slot]}) add up to more than a double holds`);
}

function shown(value: unknown): string {
  if (typeof value === "bigint") return `${value}n`;
  return typeof value === "string" ? JSON.stringify(value) : String(value);
}

function requireArray(name: string, array: unknown, length?: number): asserts array is ArrayLike<number> {
  const found = typeof array === "object" ? (array as ArrayLike<number> | null)?.length : undefined;
  if (!Number.isInteger(found)) throw new InputError(`${name} must be an array or a typed array`);
  if (length !== undefined && found !== length) throw new InputError(`${name} has ${found} entries, not ${length}`);
}

function requireFinite(name: string, array: ArrayLike<number>, length: number): void {
  requireArray(name, array, length);
  for (let k = 0; k < length; k++) {
    if (!Number.isFinite(array[k])) throw new InputError(`${name}[${k}] is ${shown(array[k])}, not a finite number`);
  }
}

function checked(name: string, indices: unknown, size: number, count: number): ArrayLike<number> {
  requireArray(name, indices, count);
  for (let k = 0; k < count; k++) {
    const index = indices[k];
    if (Number.isInteger(index) && index >= 0 && index < size) continue;
    const hint = index === size ? ". Indices count from 0" : "";
    throw new InputError(`${name}[${k}] is ${shown(index)}, not a whole number from 0 to ${size - 1}${hint}`);
  }
  return indices;
}

/** The row or column of each entry, from the pointers to their starts. */
function expand(name: string, starts: ArrayLike<number>, size: number, count: number): Int32Array {
  requireArray(name, starts, size + 1);
  if (starts[0] !== 0) throw new InputError(`${name}[0] is ${shown(starts[0])}, not 0`);
  if (starts[size] !== count) {
    throw new InputError(`${name}[${size}] is ${shown(starts[size])}, but values has ${count} entries`);
  }
  const indices = new Int32Array(count);
  for (let line = 0, k = 0; line < size; line++) {
    const end = starts[line + 1];
    if (!Number.isInteger(end) || end < k || end > count) {
      throw new InputError(`${name}[${line + 1}] is ${shown(end)}, not a whole number from ${k} to ${count}`);
    }
    while (k < end) indices[k++] = line;
  }
  return indices;
}

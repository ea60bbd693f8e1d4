/** Turns entries in any order into canonical compressed rows, in time linear in their number if rows are short. */
import { requireCount } from "./limits.js";
import { sharedFloat64, sharedInt32 } from "./shared.js";
import type { SparseMatrix, Symmetry } from "./types.js";

export interface Triplets {
  readonly rows: number;
  readonly columns: number;
  readonly rowIndex: ArrayLike<number>;
  readonly columnIndex: ArrayLike<number>;
  readonly values: ArrayLike<number>;
  readonly imaginary?: ArrayLike<number>;
}

/** The factors that take the real and the imaginary part of an entry to those of its mirror image. */
export const MIRROR_SIGNS = {
  symmetric: [1, 1],
  "skew-symmetric": [-1, -1],
  hermitian: [1, -1],
} as const;

const LONGEST_INSERTION_SORT = 48;

/** The arrays of a sparse matrix that have a slot for each entry. */
export type Room = Pick<SparseMatrix, "columnIndex" | "values" | "imaginary">;

export function sharedRoom(entries: number, complex: boolean): Room {
  const real = { columnIndex: sharedInt32(entries), values: sharedFloat64(entries) };
  return complex ? { ...real, imaginary: sharedFloat64(entries) } : real;
}

/**
 * Sums duplicates in the order given, and keeps zeros. The indices must be in range.
 *
 * The triplets may lie at the front of `room` itself, if their rows never fall and, with a symmetry, none is below
 * the diagonal. Then no entry or mirror image moves towards the front, and the last is moved first.
 */
export function assemble(triplets: Triplets, symmetry: Symmetry = "general", room?: Room): SparseMatrix {
  const { rows, columns, imaginary } = triplets;
  return assembleRows([triplets], { first: 0, rows, columns, symmetry, complex: imaginary !== undefined }, room);
}

/** Some consecutive rows of a matrix. */
export interface RowRun extends Pick<Triplets, "rows" | "columns"> {
  readonly first: number;
  readonly symmetry: Symmetry;
  readonly complex: boolean;
}

export type EntryList = Omit<Triplets, "rows" | "columns">;

/** As `assemble`, from several lists in turn. Entries and mirror images outside the run are passed over. */
export function assembleRows(lists: readonly EntryList[], run: RowRun, room?: Room): SparseMatrix {
  const { rows, columns } = run;
  const rowStart = sharedInt32(rows + 1);
  for (const list of lists) countRows(list, run, rowStart);
  let total = 0;
  for (let row = 0; row <= rows; row++) rowStart[row] = total += rowStart[row];
  requireCount("a rank's rows", total, "entries");
  const a = trimmed({ rows, columns, rowStart, ...(room ?? sharedRoom(total, run.complex)) });
  for (const list of lists.toReversed()) scatter(list, run, a);
  return sortRows(a) ? sumDuplicates(a) : a;
}

function countRows({ rowIndex, columnIndex }: EntryList, { first, rows, symmetry }: RowRun, counts: Int32Array): void {
  const mirrored = symmetry !== "general";
  for (let k = 0, count = rowIndex.length; k < count; k++) {
    const row = rowIndex[k] - first;
    const column = columnIndex[k] - first;
    if (row >>> 0 < rows) counts[row]++;
    if (mirrored && row !== column && column >>> 0 < rows) counts[column]++;
  }
}

/** Fills each row from its end, which takes `rowStart` from the ends of the rows to their starts. */
function scatter(from: EntryList, { first, rows, symmetry }: RowRun, to: SparseMatrix): void {
  const { rowStart, columnIndex, values, imaginary } = to;
  const mirrored = symmetry !== "general";
  const [realSign, imaginarySign] = MIRROR_SIGNS[mirrored ? symmetry : "symmetric"];
  for (let k = from.rowIndex.length - 1; k >= 0; k--) {
    const row = from.rowIndex[k];
    const column = from.columnIndex[k];
    const value = from.values[k];
    const part = imaginary ? from.imaginary![k] : 0;
    if ((row - first) >>> 0 < rows) {
      const slot = --rowStart[row - first];
      columnIndex[slot] = column;
      values[slot] = value;
      if (imaginary) imaginary[slot] = part;
    }
    if (!mirrored || row === column || (column - first) >>> 0 >= rows) continue;
    const mirror = --rowStart[column - first];
    columnIndex[mirror] = row;
    values[mirror] = realSign * value;
    if (imaginary) imaginary[mirror] = imaginarySign * part;
  }
}

/** Sorts stably and in place. Returns false if every row was strictly increasing already. */
function sortRows(a: SparseMatrix): boolean {
  const { rows, rowStart, columnIndex } = a;
  let changed = false;
  for (let row = 0; row < rows; row++) {
    const start = rowStart[row];
    const end = rowStart[row + 1];
    let k = start + 1;
    while (k < end && columnIndex[k - 1] < columnIndex[k]) k++;
    if (k >= end) continue;
    changed = true;
    if (end - start <= LONGEST_INSERTION_SORT && !a.imaginary) insertionSort(a, start, end);
    else permutationSort(a, start, end);
  }
  return changed;
}

function insertionSort({ columnIndex, values }: SparseMatrix, start: number, end: number): void {
  for (let k = start + 1; k < end; k++) {
    const column = columnIndex[k];
    const value = values[k];
    let slot = k;
    for (; slot > start && columnIndex[slot - 1] > column; slot--) {
      columnIndex[slot] = columnIndex[slot - 1];
      values[slot] = values[slot - 1];
    }
    columnIndex[slot] = column;
    values[slot] = value;
  }
}

function permutationSort({ columnIndex, values, imaginary }: SparseMatrix, start: number, end: number): void {
  const order: number[] = [];
  for (let k = start; k < end; k++) order.push(k);
  order.sort((p, q) => columnIndex[p] - columnIndex[q]);
  for (const array of imaginary ? [columnIndex, values, imaginary] : [columnIndex, values]) {
    const sorted = order.map((k) => array[k]);
    array.set(sorted, start);
  }
}

function sumDuplicates(a: SparseMatrix): SparseMatrix {
  const { rows, rowStart, columnIndex, values, imaginary } = a;
  let kept = 0;
  for (let row = 0, k = 0; row < rows; row++) {
    const first = kept;
    for (const end = rowStart[row + 1]; k < end; k++) {
      if (kept > first && columnIndex[kept - 1] === columnIndex[k]) {
        values[kept - 1] += values[k];
        if (imaginary) imaginary[kept - 1] += imaginary[k];
      } else {
        columnIndex[kept] = columnIndex[k];
        values[kept] = values[k];
        if (imaginary) imaginary[kept] = imaginary[k];
        kept++;
      }
    }
    rowStart[row + 1] = kept;
  }
  return trimmed(a);
}

/** Where a sum of duplicates has overflowed, or -1. */
export function findOverflow({ values, imaginary }: SparseMatrix): number {
  for (let k = 0; k < values.length; k++) {
    if (!Number.isFinite(values[k]) || (imaginary && !Number.isFinite(imaginary[k]))) return k;
  }
  return -1;
}

/** Works in place: `a` is not valid afterwards. */
export function dropZeros(a: SparseMatrix): SparseMatrix {
  const { rows, rowStart, columnIndex, values, imaginary } = a;
  if (!values.includes(0)) return a;
  let kept = 0;
  for (let row = 0, k = 0; row < rows; row++) {
    for (const end = rowStart[row + 1]; k < end; k++) {
      if (values[k] === 0 && !imaginary?.[k]) continue;
      columnIndex[kept] = columnIndex[k];
      values[kept] = values[k];
      if (imaginary) imaginary[kept] = imaginary[k];
      kept++;
    }
    rowStart[row + 1] = kept;
  }
  return trimmed(a);
}

/** Cuts the arrays to the entries in use, without a copy. */
export function trimmed(a: SparseMatrix): SparseMatrix {
  const entries = a.rowStart[a.rows];
  const real = { ...a, columnIndex: a.columnIndex.subarray(0, entries), values: a.values.subarray(0, entries) };
  return a.imaginary ? { ...real, imaginary: a.imaginary.subarray(0, entries) } : real;
}

import { freemem } from "node:os";
import { adviceOn, memoryLimit } from "../machine/memory.js";
import { InputError } from "./errors.js";

/** Of rows, columns and entries alike, since indices are 32-bit. */
export const SIZE_LIMIT = 2 ** 31 - 2;

const ALWAYS_AFFORDABLE_BYTES = 2 ** 24;
/** A row pointer, and room for the vectors that any use of the matrix needs. */
const BYTES_PER_ROW_OR_COLUMN = 16;

function gibibytes(bytes: number): string {
  return `${(bytes / 2 ** 30).toFixed(1)} GiB`;
}

export function requireCount(place: string, count: number, what: string): void {
  if (count > SIZE_LIMIT) throw new InputError(`${place}: ${count} ${what} are past the limit of ${SIZE_LIMIT}`);
}

export function requireMemory(place: string, bytes: number, what: string): void {
  if (bytes <= ALWAYS_AFFORDABLE_BYTES) return;
  const limit = memoryLimit();
  // Only Linux counts the page cache as free.
  const available = Math.min(limit.bytes, process.platform === "linux" ? freemem() : Infinity);
  if (bytes <= available) return;
  const advice = available === limit.bytes ? adviceOn(limit) : "";
  throw new InputError(
    `${place}: ${what} needs ${gibibytes(bytes)}, past the limit of ${gibibytes(available)} of available memory${advice}`,
  );
}

/** `bytesPerEntry` includes the scratch space in which the matrix is put together. */
export function requireSparseSize(
  place: string,
  rows: number,
  columns: number,
  entries: number,
  bytesPerEntry: number,
): void {
  requireCount(place, rows, "rows");
  requireCount(place, columns, "columns");
  requireCount(place, entries, "entries");
  const bytes = BYTES_PER_ROW_OR_COLUMN * (rows + columns) + bytesPerEntry * entries;
  requireMemory(place, bytes, `a ${rows} x ${columns} matrix of ${entries} entries`);
}

export function requireDenseSize(place: string, rows: number, columns: number, complex: boolean): void {
  requireCount(place, rows, "rows");
  requireCount(place, columns, "columns");
  requireCount(place, rows * columns, "entries");
  requireMemory(place, rows * columns * (complex ? 16 : 8), `a dense ${rows} x ${columns} matrix`);
}

import { findEntry, isSparse } from "../sparse.js";
import { symmetryOf } from "../structure.js";
import { Printer } from "../text/printer.js";
import type { DenseMatrix, Matrix, SparseMatrix } from "../types.js";

export function marketChunks(a: Matrix): Generator<Uint8Array> {
  return isSparse(a) ? coordinateChunks(a) : arrayChunks(a);
}

function printValue(printer: Printer, { values, imaginary }: Matrix, slot: number): void {
  printer.number(values[slot]);
  if (imaginary) {
    printer.text(" ");
    printer.number(imaginary[slot]);
  }
  printer.text("\n");
}

export function marketArrayHeader(rows: number, columns: number, complex: boolean): Uint8Array {
  return Buffer.from(`%%MatrixMarket matrix array ${complex ? "complex" : "real"} general\n${rows} ${columns}\n`);
}

function* arrayChunks(a: DenseMatrix): Generator<Uint8Array> {
  yield marketArrayHeader(a.rows, a.columns, a.imaginary !== undefined);
  yield* marketValueChunks(a);
}

export function* marketValueChunks(a: DenseMatrix): Generator<Uint8Array> {
  const printer = new Printer();
  const count = a.rows * a.columns;
  let slot = 0;
  const printChunk = (): Buffer => {
    while (slot < count && !printer.isFull) printValue(printer, a, slot++);
    return printer.flush();
  };
  do yield printChunk();
  while (slot < count);
}

/** Row by row. With a symmetry, the lower triangle column by column, which is the mirror image of the upper by rows. */
function* coordinateChunks(a: SparseMatrix): Generator<Uint8Array> {
  const { rows, rowStart, columnIndex } = a;
  const symmetry = symmetryOf(a);
  const mirrored = symmetry !== "general";
  const isWritten = (row: number, slot: number): boolean => !mirrored || columnIndex[slot] >= row;
  let entries = 0;
  for (let row = 0; row < rows; row++) {
    for (let slot = rowStart[row]; slot < rowStart[row + 1]; slot++) if (isWritten(row, slot)) entries++;
  }
  const printer = new Printer();
  printer.text(`%%MatrixMarket matrix coordinate ${a.imaginary ? "complex" : "real"} ${symmetry}\n`);
  printer.text(`${rows} ${a.columns} ${entries}\n`);
  let row = 0;
  let slot = 0;
  const printChunk = (): Buffer => {
    for (; slot < rowStart[rows] && !printer.isFull; slot++) {
      while (slot >= rowStart[row + 1]) row++;
      if (!isWritten(row, slot)) continue;
      printer.whole((mirrored ? columnIndex[slot] : row) + 1);
      printer.text(" ");
      printer.whole((mirrored ? row : columnIndex[slot]) + 1);
      printer.text(" ");
      printValue(printer, a, mirrored ? findEntry(a, columnIndex[slot], row) : slot);
    }
    return printer.flush();
  };
  do yield printChunk();
  while (slot < rowStart[rows]);
}

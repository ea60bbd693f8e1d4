import { Printer } from "../text/printer.js";
import type { DenseMatrix } from "../types.js";
import { DENSE_MARK, doubtAbout } from "./table-doubts.js";

/**
 * A row on each line. Complex numbers are written as NumPy reads them: 1+2j. A matrix that would not be read back as
 * one is marked as dense.
 */
export function* tableChunks(a: DenseMatrix, separator: string, isMatrix: boolean): Generator<Uint8Array> {
  const { rows, columns, values, imaginary } = a;
  const printer = new Printer();
  if (isMatrix && doubtAbout(a, "matrix")) printer.text(`${DENSE_MARK}\n`);
  // Without a point, a first number could be taken for a label, and the row 1,5 for one number with a decimal comma.
  const pointed = imaginary ? 0 : separator === "," && columns === 2 ? Infinity : 1;
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const slot = row + column * rows;
      printer.number(values[slot]);
      if (slot < pointed && Number.isSafeInteger(values[slot])) printer.text(".0");
      if (imaginary) {
        printer.text(imaginary[slot] < 0 ? "-" : "+");
        printer.number(Math.abs(imaginary[slot]));
        printer.text("j");
      }
      printer.text(column < columns - 1 ? separator : "\n");
      if (printer.isFull) yield printer.flush();
    }
  }
  yield printer.flush();
}

/** One real column that comes in pieces. */
export function* numberLines(pieces: Iterable<Float64Array>): Generator<Uint8Array> {
  const printer = new Printer();
  for (const piece of pieces) {
    for (let k = 0; k < piece.length; k++) {
      printer.number(piece[k]);
      printer.text("\n");
      if (printer.isFull) yield printer.flush();
    }
  }
  yield printer.flush();
}

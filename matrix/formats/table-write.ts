import { Printer } from "../text/printer.js";
import type { DenseMatrix } from "../types.js";

/** A row on each line. Complex numbers are written as NumPy reads them: 1+2j. */
export function* tableChunks(
  { rows, columns, values, imaginary }: DenseMatrix,
  separator: string,
): Generator<Uint8Array> {
  const printer = new Printer();
  // Without a point, the row 1,5 could be taken for one number with a decimal comma.
  const needsPoint = separator === "," && columns === 2 && !imaginary;
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const slot = row + column * rows;
      printer.number(values[slot]);
      if (needsPoint && Number.isSafeInteger(values[slot])) printer.text(".0");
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

import { Printer } from "../text/printer.js";
import type { DenseMatrix } from "../types.js";
import { DENSE_MARK, doubtAbout } from "./table-doubts.js";

/**
 * A row on each line. Complex numbers are written as NumPy reads them: 1+2j. A matrix that would not be read back as
 * one is marked as dense. `isFirst` is false for rows that follow others.
 */
export function* tableChunks(
  a: DenseMatrix,
  separator: string,
  isMatrix: boolean,
  isFirst: boolean = true,
): Generator<Uint8Array> {
  const { rows, columns, values, imaginary } = a;
  const printer = new Printer();
  if (isMatrix && doubtAbout(a, "matrix")) printer.text(`${DENSE_MARK}\n`);
  // Without a point, a first number could be taken for a label, and the row 1,5 for one number with a decimal comma.
  const pointed = imaginary ? 0 : separator === "," && columns === 2 ? Infinity : Number(isFirst);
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

import { isSparse } from "../sparse.js";
import type { Matrix } from "../types.js";

export function* marketChunks(a: Matrix): Generator<Uint8Array> {
  const field = a.imaginary ? "complex" : "real";
  const value = (k: number): string => (a.imaginary ? `${a.values[k]} ${a.imaginary[k]}\n` : `${a.values[k]}\n`);
  let text = isSparse(a)
    ? `%%MatrixMarket matrix coordinate ${field} general\n${a.rows} ${a.columns} ${a.values.length}\n`
    : `%%MatrixMarket matrix array ${field} general\n${a.rows} ${a.columns}\n`;
  for (let k = 0, row = 0; k < a.values.length; k++) {
    if (isSparse(a)) {
      while (k >= a.rowStart[row + 1]) row++;
      text += `${row + 1} ${a.columnIndex[k] + 1} `;
    }
    text += value(k);
    if (text.length < 1 << 16) continue;
    yield Buffer.from(text, "latin1");
    text = "";
  }
  yield Buffer.from(text, "latin1");
}

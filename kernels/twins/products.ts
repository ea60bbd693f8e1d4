/** Products and triangular solves. */
import { address, corner, part, type View } from "./view.js";

export function scale(words: Float64Array, c: View, beta: number, lowerOnly: boolean): void {
  if (beta === 1) return;
  for (let j = 0; j < c.columns; j++) {
    for (let i = lowerOnly ? j : 0; i < c.rows; i++) {
      const at = address(c, i, j);
      words[at] = beta === 0 ? 0 : beta * words[at];
    }
  }
}

function addRowByRow(words: Float64Array, alpha: number, a: View, b: View, c: View, lowerOnly: boolean): void {
  const { columns: depth, across } = a;
  const { down } = b;
  for (let j = 0; j < c.columns; j++) {
    for (let i = lowerOnly ? j : 0; i < c.rows; i++) {
      let sum = 0;
      for (let l = 0, p = address(a, i, 0), q = address(b, 0, j); l < depth; l++, p += across, q += down) {
        sum += words[p] * words[q];
      }
      words[address(c, i, j)] += alpha * sum;
    }
  }
}

/** For a c of four columns and an even number of rows. Eight sums at a time hide the latency of an addition. */
function addInTiles(words: Float64Array, alpha: number, a: View, b: View, c: View): void {
  const { columns: depth, down: aDown, across: aAcross } = a;
  const { down: bDown, across: bAcross } = b;
  const addPair = (at: number, upper: number, lower: number): void => {
    words[at] += alpha * upper;
    words[at + c.down] += alpha * lower;
  };
  for (let i = 0; i < c.rows; i += 2) {
    // prettier-ignore
    let s00 = 0, s01 = 0, s02 = 0, s03 = 0, s10 = 0, s11 = 0, s12 = 0, s13 = 0;
    for (let l = 0, p = address(a, i, 0), q = b.at; l < depth; l++, p += aAcross, q += bDown) {
      const a0 = words[p];
      const a1 = words[p + aDown];
      const b0 = words[q];
      const b1 = words[q + bAcross];
      const b2 = words[q + 2 * bAcross];
      const b3 = words[q + 3 * bAcross];
      s00 += a0 * b0;
      s10 += a1 * b0;
      s01 += a0 * b1;
      s11 += a1 * b1;
      s02 += a0 * b2;
      s12 += a1 * b2;
      s03 += a0 * b3;
      s13 += a1 * b3;
    }
    addPair(address(c, i, 0), s00, s10);
    addPair(address(c, i, 1), s01, s11);
    addPair(address(c, i, 2), s02, s12);
    addPair(address(c, i, 3), s03, s13);
  }
}

/** c += alpha a b, or the lower triangle of that. */
export function addProduct(words: Float64Array, alpha: number, a: View, b: View, c: View, lowerOnly = false): void {
  const depth = a.columns;
  if (depth === 0 || alpha === 0) return;
  for (let j = 0; j < c.columns; j += 4) {
    const width = Math.min(4, c.columns - j);
    const strip = part(b, 0, j, depth, width);
    const rowsOfA = (from: number, to: number): View => part(a, from, 0, to - from, depth);
    const rowsOfC = (from: number, to: number): View => part(c, from, j, to - from, width);
    const top = lowerOnly ? j + width : 0;
    const bottom = width === 4 ? c.rows - ((c.rows - top) % 2) : top;
    if (lowerOnly) addRowByRow(words, alpha, rowsOfA(j, top), strip, rowsOfC(j, top), true);
    addInTiles(words, alpha, rowsOfA(top, bottom), strip, rowsOfC(top, bottom));
    addRowByRow(words, alpha, rowsOfA(bottom, c.rows), strip, rowsOfC(bottom, c.rows), false);
  }
}

/** The same entries with both indices running backwards, which makes an upper triangle a lower one. */
function reversed(a: View): View {
  const { rows, columns } = a;
  return { at: address(a, rows - 1, columns - 1), rows, columns, down: -a.down, across: -a.across };
}

/** b = t^-1 b for a lower triangle. */
export function solveLower(words: Float64Array, t: View, b: View, unit: boolean): void {
  const size = t.rows;
  if (size > 8) {
    const half = size >> 1;
    const top = part(b, 0, 0, half, b.columns);
    solveLower(words, part(t, 0, 0, half, half), top, unit);
    addProduct(words, -1, part(t, half, 0, size - half, half), top, corner(b, half, 0));
    solveLower(words, corner(t, half, half), corner(b, half, 0), unit);
    return;
  }
  for (let j = 0; j < b.columns; j++) {
    for (let i = 0; i < size; i++) {
      let rest = words[address(b, i, j)];
      for (let l = 0; l < i; l++) rest -= words[address(t, i, l)] * words[address(b, l, j)];
      words[address(b, i, j)] = unit ? rest : rest / words[address(t, i, i)];
    }
  }
}

export function solveUpper(words: Float64Array, t: View, b: View, unit: boolean): void {
  solveLower(words, reversed(t), reversed(b), unit);
}

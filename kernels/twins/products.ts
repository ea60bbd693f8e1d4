/** Products and triangular solves. */
import type { Words } from "../contract/api.js";
import { divide } from "./columns.js";
import { MINUS_ONE, type Scalar } from "./scalar.js";
import { address, columnOf, corner, fill, get, moved, part, reversed, transposed, type View } from "./view.js";

/** Of a block as it is stored. */
export function scale(c: View, beta: number, lowerOnly: boolean): void {
  const { words, width } = c.of;
  if (beta === 1) return;
  for (let j = 0; j < c.columns; j++) {
    const column = columnOf(c, j, lowerOnly ? j : 0);
    if (beta === 0) fill(column, 0);
    else for (let i = 0; i < width * column.rows; i++) words[column.at + i] *= beta;
  }
}

function addRowByRow(words: Words, alpha: number, a: View, b: View, c: View, lowerOnly: boolean): void {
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
function addInTiles(words: Words, alpha: number, a: View, b: View, c: View): void {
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

function addRealProduct(alpha: number, a: View, b: View, c: View, lowerOnly: boolean): void {
  const { words } = c.of;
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

function addRealTerms(alpha: number, a: View, b: View, c: View): void {
  const { words: left } = a.of;
  const { words: right } = b.of;
  const { words } = c.of;
  const { rows, columns: depth, down, across } = a;
  const { down: bDown } = b;
  const { down: cDown } = c;
  for (let j = 0; j < c.columns; j++) {
    // The longer loop goes inside.
    for (let l = 0; depth <= rows && l < depth; l++) {
      const weight = alpha * right[address(b, l, j)];
      for (let i = 0, p = address(a, 0, l), q = address(c, 0, j); i < rows; i++, p += down, q += cDown) {
        words[q] += left[p] * weight;
      }
    }
    for (let i = 0; depth > rows && i < rows; i++) {
      let sum = words[address(c, i, j)];
      for (let l = 0, p = address(a, i, 0), q = address(b, 0, j); l < depth; l++, p += across, q += bDown) {
        sum += left[p] * (alpha * right[q]);
      }
      words[address(c, i, j)] = sum;
    }
  }
}

type Product<Factor> = (alpha: Factor, a: View, b: View, c: View, lowerOnly: boolean) => void;

/** The parts of a complex matrix are real ones, a word apart. */
function byParts(add: Product<number>): Product<Scalar> {
  return (alpha, a, b, c, lowerOnly) => {
    for (let choice = 0; choice < (alpha.im === 0 ? 4 : 8); choice++) {
      const [ofAlpha, ofA, ofB] = [choice >> 2, (choice >> 1) & 1, choice & 1];
      const powerOfI = ofAlpha + ofA + ofB;
      const ofC = powerOfI % 2;
      const sign = (powerOfI < 2 ? 1 : -1) * a.sign ** ofA * b.sign ** ofB * c.sign ** ofC;
      add(sign * (ofAlpha === 0 ? alpha.re : alpha.im), moved(a, ofA), moved(b, ofB), moved(c, ofC), lowerOnly);
    }
  };
}

const [addComplexProduct, addComplexTerms] = [addRealProduct, addRealTerms].map(byParts);

/** c += alpha a b, or the lower triangle of that. All three are in the heap. */
export function addProduct(alpha: Scalar, a: View, b: View, c: View, lowerOnly = false): void {
  if (c.of.width === 1) addRealProduct(alpha.re, a, b, c, lowerOnly);
  else addComplexProduct(alpha, a, b, c, lowerOnly);
}

/** c += alpha a b, term by term: for thin factors, which may lie in any arrays. */
export function addTerms(alpha: Scalar, a: View, b: View, c: View): void {
  if (c.of.width === 1) addRealTerms(alpha.re, a, b, c);
  else addComplexTerms(alpha, a, b, c, false);
}

/** b = t^-1 b for a lower triangle. */
export function solveLower(t: View, b: View, unit: boolean): void {
  const size = t.rows;
  if (size > 8) {
    const half = size >> 1;
    const top = part(b, 0, 0, half, b.columns);
    solveLower(part(t, 0, 0, half, half), top, unit);
    addProduct(MINUS_ONE, part(t, half, 0, size - half, half), top, corner(b, half, 0));
    solveLower(corner(t, half, half), corner(b, half, 0), unit);
    return;
  }
  const [rows, weights] = [transposed(b), transposed(t)];
  for (let i = 0; i < size; i++) {
    const row = columnOf(rows, i);
    addTerms(MINUS_ONE, part(rows, 0, 0, rows.rows, i), part(weights, 0, i, i, 1), row);
    if (!unit) divide(row, get(t, i, i));
  }
}

export function solveUpper(t: View, b: View, unit: boolean): void {
  solveLower(reversed(t), reversed(b), unit);
}

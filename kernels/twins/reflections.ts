/** Householder QR, one reflector at a time. */
import { address, corner, swapRows, transposed, type View } from "./view.js";

function norm(words: Float64Array, at: number, length: number): number {
  let squares = 0;
  for (let i = 0; i < length; i++) squares += words[at + i] * words[at + i];
  if (Number.isNaN(squares) || (squares > 1e-280 && squares < Infinity)) return Math.sqrt(squares);
  // A power of two brings the squares back into range without rounding.
  const factor = squares < 1 ? 2 ** 600 : 2 ** -600;
  squares = 0;
  for (let i = 0; i < length; i++) squares += (factor * words[at + i]) ** 2;
  return Math.sqrt(squares) / factor;
}

/** Turns a column into its diagonal entry of R and the tail of its reflector. Returns tau. */
function makeReflector(words: Float64Array, at: number, length: number): number {
  const tail = norm(words, at + 1, length - 1);
  if (tail === 0) return 0;
  const head = words[at];
  const diagonal = head < 0 ? Math.hypot(head, tail) : -Math.hypot(head, tail);
  for (let i = 1; i < length; i++) words[at + i] /= head - diagonal;
  words[at] = diagonal;
  return (diagonal - head) / diagonal;
}

/** c = (I - tau v v') c, where v is at `at` and its first entry counts as 1. */
function reflect(words: Float64Array, at: number, tau: number, c: View): void {
  if (tau === 0) return;
  const { rows, down } = c;
  for (let j = 0; j < c.columns; j++) {
    const column = address(c, 0, j);
    let weight = words[column];
    for (let i = 1; i < rows; i++) weight += words[at + i] * words[column + i * down];
    weight *= tau;
    words[column] -= weight;
    for (let i = 1; i < rows; i++) words[column + i * down] -= weight * words[at + i];
  }
}

function reduceColumn(words: Float64Array, a: View, j: number, tauAt: number): void {
  const tau = makeReflector(words, address(a, j, j), a.rows - j);
  words[tauAt + j] = tau;
  reflect(words, address(a, j, j), tau, corner(a, j, j + 1));
}

export function qr(words: Float64Array, a: View, tauAt: number): void {
  for (let j = 0; j < Math.min(a.rows, a.columns); j++) reduceColumn(words, a, j, tauAt);
}

export function pivotedQr(words: Float64Array, a: View, tauAt: number, orderAt: number, threshold: number): number {
  const order: View = { at: orderAt, rows: a.columns, columns: 1, down: 1, across: 0 };
  for (let j = 0; j < a.columns; j++) words[orderAt + j] = j;
  let rank = 0;
  for (; rank < Math.min(a.rows, a.columns); rank++) {
    let best = rank;
    let largest = -1;
    for (let j = rank; j < a.columns; j++) {
      const size = norm(words, address(a, rank, j), a.rows - rank);
      // A NaN is taken as a pivot, so that it shows in the result and does not pass for a low rank.
      if (size > largest || Number.isNaN(size)) {
        best = j;
        largest = size;
      }
    }
    if (largest <= threshold) break;
    swapRows(words, transposed(a), rank, best);
    swapRows(words, order, rank, best);
    reduceColumn(words, a, rank, tauAt);
  }
  return rank;
}

/** c = Q c, or Q' c. */
export function applyQ(words: Float64Array, reflectors: View, tauAt: number, c: View, transpose: boolean): void {
  for (let step = 0; step < reflectors.columns; step++) {
    const j = transpose ? step : reflectors.columns - 1 - step;
    reflect(words, address(reflectors, j, j), words[tauAt + j], corner(c, j, 0));
  }
}

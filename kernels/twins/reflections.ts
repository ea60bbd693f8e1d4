/** Householder QR, one reflector at a time. Here ' always conjugates. Every tau is real. */
import { divide } from "./columns.js";
import { addTerms } from "./products.js";
import { inDirectionOf, minus, MINUS_ONE, modulus, ONE, real, scaled } from "./scalar.js";
import { columnOf, copy, corner, get, part, set, swapRows, transposed, type View } from "./view.js";

/** Of a column whose words are consecutive. */
function norm({ of: { words, width }, at, rows }: View): number {
  const length = width * rows;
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
function makeReflector(x: View): number {
  const [head, tail] = [get(x, 0), columnOf(x, 0, 1)];
  const rest = norm(tail);
  if (rest === 0) return 0;
  const length = Math.hypot(modulus(head), rest);
  const diagonal = inDirectionOf(head, -length);
  divide(tail, minus(head, diagonal));
  set(x, 0, 0, diagonal);
  return (length + modulus(head)) / length;
}

/** c = (I - tau v v') c, where v is 1 followed by `tail`. */
function reflect(tail: View, tau: number, c: View, work: View): void {
  if (tau === 0) return;
  const [head, rest] = [part(c, 0, 0, 1, c.columns), corner(c, 1, 0)];
  const weights = transposed(part(work, 0, 0, c.columns, 1));
  copy(head, weights);
  addTerms(ONE, transposed(tail, true), rest, weights);
  for (let j = 0; j < c.columns; j++) {
    set(weights, 0, j, scaled(get(weights, 0, j), tau));
    set(head, 0, j, minus(get(head, 0, j), get(weights, 0, j)));
  }
  addTerms(MINUS_ONE, tail, weights, rest);
}

function reduceColumn(a: View, j: number, tau: View, work: View): void {
  set(tau, j, 0, real(makeReflector(columnOf(a, j, j))));
  reflect(columnOf(a, j, j + 1), get(tau, j).re, corner(a, j, j + 1), work);
}

export function qr(a: View, tau: View): void {
  const work = a.of.scratch(a.columns);
  for (let j = 0; j < tau.rows; j++) reduceColumn(a, j, tau, work);
}

export function pivotedQr(a: View, tau: View, order: View, threshold: number): number {
  for (let j = 0; j < a.columns; j++) set(order, j, 0, real(j));
  const work = a.of.scratch(a.columns);
  let rank = 0;
  for (; rank < tau.rows; rank++) {
    let best = rank;
    let largest = -1;
    for (let j = rank; j < a.columns; j++) {
      const size = norm(columnOf(a, j, rank));
      // A NaN is taken as a pivot, so that it shows in the result and does not pass for a low rank.
      if (size > largest || Number.isNaN(size)) {
        best = j;
        largest = size;
      }
    }
    if (largest <= threshold) break;
    swapRows(transposed(a), rank, best);
    swapRows(order, rank, best);
    reduceColumn(a, rank, tau, work);
  }
  return rank;
}

/** c = Q c, or Q' c. */
export function applyQ(reflectors: View, tau: View, c: View, transpose: boolean): void {
  const work = c.of.scratch(c.columns);
  for (let step = 0; step < reflectors.columns; step++) {
    const j = transpose ? step : reflectors.columns - 1 - step;
    reflect(columnOf(reflectors, j, j + 1), get(tau, j).re, corner(c, j, 0), work);
  }
}

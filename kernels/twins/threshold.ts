/** L D L' and LU with threshold pivoting (Duff and Reid, 1983). Each pivot updates all later columns at once. */
import type { Threshold } from "../contract/api.js";
import { divide, positionOfLargest } from "./columns.js";
import { addProduct } from "./products.js";
import {
  isZero,
  minus,
  MINUS_ONE,
  modulus,
  ONE,
  over,
  plus,
  real,
  scaled,
  times,
  ZERO,
  type Scalar,
} from "./scalar.js";
import {
  columnOf,
  corner,
  fill,
  get,
  mirrored,
  part,
  set,
  swapRows,
  transposed,
  type Elements,
  type View,
} from "./view.js";

/** The block [a, b'; b, c]. */
type Pair = readonly [a: Scalar, b: Scalar, c: Scalar];

/** Over b b'. Divided by b first, so that no square leaves the range of the numbers. */
function relativeDeterminant(of: Elements, [a, b, c]: Pair): Scalar {
  return of.onDiagonal(minus(times(over(a, b), over(c, of.mirror(b))), ONE));
}

function inverseOf(of: Elements, pair: Pair): Pair {
  const [a, b, c] = pair;
  const scale = over(ONE, times(b, relativeDeterminant(of, pair)));
  return [times(over(c, of.mirror(b)), scale), scaled(of.mirror(scale), -1), times(over(a, b), of.mirror(scale))];
}

/** Multiplies rows i and i + 1 of x by the pair. */
function multiplyRows([a, b, c]: Pair, x: View, i: number): void {
  for (let j = 0; j < x.columns; j++) {
    const first = get(x, i, j);
    const second = get(x, i + 1, j);
    set(x, i, j, plus(times(a, first), times(x.of.mirror(b), second)));
    set(x, i + 1, j, plus(times(b, first), times(c, second)));
  }
}

function largestOf(x: View, first: number): number {
  return first < x.rows ? modulus(get(x, positionOfLargest(x, first, x.rows))) : 0;
}

/** Tries the remaining columns in a circle, until each has failed since the last success. `take` counts its pivots. */
function search(columns: number, take: (done: number, j: number) => number): number {
  let done = 0;
  for (let next = 0, failures = 0; failures < columns - done; next++) {
    if (next < done || next >= columns) next = done;
    const taken = take(done, next);
    done += taken;
    failures = taken > 0 ? 0 : failures + 1;
  }
  return done;
}

/** c -= l D l', on a lower trapezoid. */
export function subtractLdl(l: View, d: View, c: View): void {
  const subtract = (weight: Scalar, left: number, right: number): void =>
    addProduct(scaled(weight, -1), columnOf(l, left), mirrored(part(l, 0, right, c.columns, 1)), c, true);
  for (let j = 0; j < l.columns; j++) {
    subtract(get(d, 2 * j), j, j);
    if (j + 1 === l.columns) break;
    subtract(d.of.mirror(get(d, 2 * j + 1)), j, j + 1);
    subtract(get(d, 2 * j + 1), j + 1, j);
  }
}

export function ldl(a: View, d: View, { ratio, tiny, swapsAt }: Threshold): number {
  const { of } = a;
  const [u, v, swaps, above] = [of.scratch(a.rows), of.scratch(a.rows), of.list(swapsAt, a.columns), mirrored(a)];
  const read = (i: number, j: number): Scalar => get(i >= j ? a : above, i, j);
  const write = (i: number, j: number, value: Scalar): void => set(i >= j ? a : above, i, j, value);

  function load(done: number, j: number, column: View): Scalar {
    for (let i = done; i < a.rows; i++) set(column, i, 0, i === j ? ZERO : read(i, j));
    return of.onDiagonal(read(j, j));
  }

  function swap(i: number, j: number): void {
    set(swaps, i, 0, real(j));
    if (i === j) return;
    for (let l = 0; l < a.rows; l++) {
      if (l === j) continue;
      const [kept, column] = [read(i, l), l === i ? j : l];
      write(i, l, read(j, column));
      write(j, column, kept);
    }
    write(j, i, read(i, j));
  }

  function finish(done: number, entries: Scalar[]): number {
    const count = entries.length / 2;
    entries.forEach((entry, i) => set(d, 2 * done + i, 0, entry));
    for (let j = done; j < done + count; j++) for (let i = j; i < done + count; i++) write(i, j, i === j ? ONE : ZERO);
    const l = part(a, done + count, done, a.rows - done - count, count);
    subtractLdl(l, columnOf(d, 0, 2 * done), corner(a, done + count, done + count));
    return count;
  }

  function takeSingle(done: number, j: number, pivot: Scalar): number {
    swap(done, j);
    if (isZero(pivot)) fill(columnOf(a, done, done + 1), 0);
    else divide(columnOf(a, done, done + 1), pivot);
    return finish(done, [pivot, ZERO]);
  }

  function takePair(done: number, j: number, partner: number, pivot: Pair): number {
    swap(done, j);
    swap(done + 1, partner === done ? j : partner);
    multiplyRows(inverseOf(of, pivot), corner(above, 0, done + 2), done);
    return finish(done, [...pivot, ZERO]);
  }

  // What is not finite passes as a single pivot, so that it shows in the result.
  return search(a.columns, (done, j) => {
    const [own, largest] = [load(done, j, u), largestOf(u, done)];
    if (largest <= tiny && modulus(own) <= tiny) return takeSingle(done, j, ZERO);
    if (largest === Infinity || !(modulus(own) < ratio * largest)) return takeSingle(done, j, own);

    const partner = positionOfLargest(u, done, a.columns);
    const beside = get(u, partner);
    if (isZero(beside)) return 0;
    const other = load(done, partner, v);
    set(u, partner, 0, ZERO);
    set(v, j, 0, ZERO);
    const [restOfU, restOfV] = [largestOf(u, done), largestOf(v, done)];
    const pair: Pair = [own, beside, other];
    const [p, q, r] = inverseOf(of, pair).map(modulus);
    const determinant = modulus(relativeDeterminant(of, pair));
    const isAccurate = determinant >= 0.5 && determinant < Infinity;
    if (isAccurate && ratio * Math.max(p * restOfU + q * restOfV, q * restOfU + r * restOfV) <= 1)
      return takePair(done, j, partner, pair);
    const isUnstable = modulus(other) < ratio * Math.max(restOfV, modulus(beside)) || modulus(other) <= tiny;
    return isUnstable ? 0 : takeSingle(done, partner, other);
  });
}

export interface RowSearch {
  readonly firstRow: number;
  readonly candidates: number;
  readonly pivots: View;
}

export function delayingLu(whole: View, rows: RowSearch, rule: Threshold): number {
  const [a, swaps] = [corner(whole, rows.firstRow, 0), whole.of.list(rule.swapsAt, whole.columns)];
  return search(a.columns, (done, j) => {
    const tried = columnOf(a, j);
    const best = positionOfLargest(tried, done, rows.candidates);
    const [pivot, beyond] = [get(tried, best), largestOf(tried, rows.candidates)];
    const isNull = modulus(pivot) <= rule.tiny && beyond <= rule.tiny;
    if (!isNull && modulus(pivot) < rule.ratio * beyond) return 0;

    set(swaps, done, 0, real(j));
    set(rows.pivots, done, 0, real(best));
    swapRows(transposed(whole), done, j);
    swapRows(a, done, best);
    const below = columnOf(a, done, done + 1);
    if (isNull) fill(columnOf(a, done, done), 0);
    else divide(below, pivot);
    addProduct(MINUS_ONE, below, part(a, done, done + 1, 1, a.columns - done - 1), corner(a, done + 1, done + 1));
    return 1;
  });
}

/** x = D^-1 x, with 1 in the place of a null pivot. */
export function divideByDiagonal(d: View, x: View): void {
  for (let i = 0; 2 * i < d.rows; i++) {
    const pivot = get(d, 2 * i);
    if (isZero(get(d, 2 * i + 1)) || 2 * i + 2 === d.rows) {
      if (!isZero(pivot)) set(x, i, 0, over(get(x, i), pivot));
      continue;
    }
    multiplyRows(inverseOf(d.of, [pivot, get(d, 2 * i + 1), get(d, 2 * i + 2)]), x, i);
    i++;
  }
}

/** L D L' and LU with threshold pivoting (Duff and Reid, 1983). Each pivot updates all later columns at once. */
import type { Threshold } from "../contract/api.js";
import { addProduct } from "./products.js";
import { address, corner, part, swapRows, transposed, type View } from "./view.js";

/** The symmetric block [a, b; b, c]. */
type Pair = readonly [a: number, b: number, c: number];

/** Divided by b first, so that no square leaves the range of doubles. */
function inverseOf([a, b, c]: Pair): Pair {
  const scale = 1 / (b * ((a / b) * (c / b) - 1));
  return [(c / b) * scale, -scale, (a / b) * scale];
}

/** The first entry of the largest magnitude, or `first` where there is none. */
function positionOfLargest(x: Float64Array, first: number, end: number): number {
  let [best, largest] = [first, 0];
  for (let i = first; i < end; i++) if (Math.abs(x[i]) > largest) [best, largest] = [i, Math.abs(x[i])];
  return best;
}

function largestOf(x: Float64Array, first: number): number {
  return first < x.length ? Math.abs(x[positionOfLargest(x, first, x.length)]) : 0;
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
export function subtractLdl(words: Float64Array, l: View, diagonalAt: number, c: View): void {
  for (let j = 0; j < l.columns; j++) {
    const add = (weight: number, left: number, right: number): void => {
      const beside = transposed(part(l, 0, right, c.columns, 1));
      addProduct(words, -weight, part(l, 0, left, l.rows, 1), beside, c, true);
    };
    add(words[diagonalAt + 2 * j], j, j);
    if (j + 1 === l.columns) break;
    add(words[diagonalAt + 2 * j + 1], j, j + 1);
    add(words[diagonalAt + 2 * j + 1], j + 1, j);
  }
}

export function ldl(words: Float64Array, a: View, diagonalAt: number, { ratio, tiny, swapsAt }: Threshold): number {
  const at = (i: number, j: number): number => (i >= j ? address(a, i, j) : address(a, j, i));
  const [u, v] = [new Float64Array(a.rows), new Float64Array(a.rows)];

  function load(done: number, j: number, column: Float64Array): number {
    for (let i = done; i < a.rows; i++) column[i] = i === j ? 0 : words[at(i, j)];
    return words[at(j, j)];
  }

  function swap(i: number, j: number): void {
    words[swapsAt + i] = j;
    for (let l = 0; l < a.rows; l++) {
      if (l === j) continue;
      const [p, q] = [at(i, l), l === i ? at(j, j) : at(j, l)];
      [words[p], words[q]] = [words[q], words[p]];
    }
  }

  function finish(done: number, entries: number[]): number {
    const count = entries.length / 2;
    words.set(entries, diagonalAt + 2 * done);
    for (let j = done; j < done + count; j++) for (let i = j; i < done + count; i++) words[at(i, j)] = Number(i === j);
    const l = part(a, done + count, done, a.rows - done - count, count);
    subtractLdl(words, l, diagonalAt + 2 * done, corner(a, done + count, done + count));
    return count;
  }

  function takeSingle(done: number, j: number, pivot: number): number {
    swap(done, j);
    for (let i = done + 1; i < a.rows; i++) words[at(i, done)] = pivot === 0 ? 0 : words[at(i, done)] / pivot;
    return finish(done, [pivot, 0]);
  }

  function takePair(done: number, j: number, partner: number, pivot: Pair): number {
    swap(done, j);
    swap(done + 1, partner === done ? j : partner);
    const [p, q, r] = inverseOf(pivot);
    for (let i = done + 2; i < a.rows; i++) {
      const [x, y] = [words[at(i, done)], words[at(i, done + 1)]];
      [words[at(i, done)], words[at(i, done + 1)]] = [p * x + q * y, q * x + r * y];
    }
    return finish(done, [...pivot, 0]);
  }

  // What is not finite passes as a single pivot, so that it shows in the result.
  return search(a.columns, (done, j) => {
    const [own, largest] = [load(done, j, u), largestOf(u, done)];
    if (largest <= tiny && Math.abs(own) <= tiny) return takeSingle(done, j, 0);
    if (largest === Infinity || !(Math.abs(own) < ratio * largest)) return takeSingle(done, j, own);

    const partner = positionOfLargest(u, done, a.columns);
    const beside = u[partner];
    if (beside === 0) return 0;
    const other = load(done, partner, v);
    u[partner] = v[j] = 0;
    const [restOfU, restOfV] = [largestOf(u, done), largestOf(v, done)];
    const [p, q, r] = inverseOf([own, beside, other]).map(Math.abs);
    const determinant = Math.abs((own / beside) * (other / beside) - 1);
    const isAccurate = determinant >= 0.5 && determinant < Infinity;
    if (isAccurate && ratio * Math.max(p * restOfU + q * restOfV, q * restOfU + r * restOfV) <= 1)
      return takePair(done, j, partner, [own, beside, other]);
    const isUnstable = Math.abs(other) < ratio * Math.max(restOfV, Math.abs(beside)) || Math.abs(other) <= tiny;
    return isUnstable ? 0 : takeSingle(done, partner, other);
  });
}

export interface RowSearch {
  readonly firstRow: number;
  readonly candidates: number;
  readonly pivotsAt: number;
}

export function delayingLu(words: Float64Array, whole: View, rows: RowSearch, rule: Threshold): number {
  const a = corner(whole, rows.firstRow, 0);
  return search(a.columns, (done, j) => {
    const tried = words.subarray(address(a, 0, j), address(a, a.rows, j));
    const best = positionOfLargest(tried, done, rows.candidates);
    const [pivot, beyond] = [tried[best], largestOf(tried, rows.candidates)];
    const isNull = Math.abs(pivot) <= rule.tiny && beyond <= rule.tiny;
    if (!isNull && Math.abs(pivot) < rule.ratio * beyond) return 0;

    [words[rule.swapsAt + done], words[rows.pivotsAt + done]] = [j, best];
    swapRows(words, transposed(whole), done, j);
    swapRows(words, a, done, best);
    const [below, at] = [part(a, done + 1, done, a.rows - done - 1, 1), address(a, done, done)];
    if (isNull) words.fill(0, at, at + 1 + below.rows);
    else for (let i = 0; i < below.rows; i++) words[below.at + i] /= pivot;
    addProduct(words, -1, below, part(a, done, done + 1, 1, a.columns - done - 1), corner(a, done + 1, done + 1));
    return 1;
  });
}

/** x = D^-1 x, with 1 in the place of a null pivot. */
export function divideByDiagonal(d: Float64Array, x: Float64Array): void {
  for (let i = 0; 2 * i < d.length; i++) {
    if (d[2 * i + 1] === 0 || 2 * i + 2 === d.length) {
      if (d[2 * i] !== 0) x[i] /= d[2 * i];
      continue;
    }
    const [p, q, r] = inverseOf([d[2 * i], d[2 * i + 1], d[2 * i + 2]]);
    [x[i], x[i + 1]] = [p * x[i] + q * x[i + 1], q * x[i] + r * x[i + 1]];
    i++;
  }
}

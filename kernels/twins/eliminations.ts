/** Partial Cholesky and LU, by halving the columns, so that most of the work is in products. */
import { addProduct, solveLower } from "./products.js";
import { address, corner, part, swapRows, transposed, type View } from "./view.js";

function divideBelow(words: Float64Array, a: View, pivot: number): void {
  for (let i = 1; i < a.rows; i++) words[a.at + i] /= pivot;
}

/** `a` is a lower trapezoid. */
export function cholesky(words: Float64Array, a: View, count: number, tiny: number): boolean {
  if (count === 0) return true;
  if (count === 1) {
    if (!(words[a.at] > tiny)) return false;
    words[a.at] = Math.sqrt(words[a.at]);
    divideBelow(words, a, words[a.at]);
  } else {
    const panel = part(a, 0, 0, a.rows, count);
    const half = count >> 1;
    if (!cholesky(words, panel, half, tiny)) return false;
    if (!cholesky(words, corner(panel, half, half), count - half, tiny)) return false;
  }
  const below = part(a, count, 0, a.rows - count, count);
  const beside = transposed(part(a, count, 0, a.columns - count, count));
  addProduct(words, -1, below, beside, corner(a, count, count), true);
  return true;
}

export interface Pivoting {
  candidates: number;
  pivotsAt: number;
  tiny: number;
}

/** Returns how many pivots were replaced. */
export function lu(words: Float64Array, a: View, count: number, { candidates, pivotsAt, tiny }: Pivoting): number {
  let replaced = 0;

  function pivotOn(j: number): void {
    const column = address(a, 0, j);
    let best = j;
    for (let i = j + 1; i < candidates; i++) {
      if (Math.abs(words[column + i]) > Math.abs(words[column + best])) best = i;
    }
    words[pivotsAt + j] = best;
    if (best !== j) swapRows(words, a, j, best);
    if (Math.abs(words[column + j]) < tiny) {
      words[column + j] = words[column + j] < 0 ? -tiny : tiny;
      replaced++;
    }
    if (words[column + j] !== 0) divideBelow(words, corner(a, j, j), words[column + j]);
  }

  /** Eliminates the columns from `first` to `middle`, and updates those from there to `end`. */
  function eliminate(first: number, middle: number, end: number): void {
    const width = middle - first;
    if (width === 1) {
      pivotOn(first);
    } else if (width > 1) {
      eliminate(first, first + (width >> 1), middle);
      eliminate(first + (width >> 1), middle, middle);
    }
    const beside = part(a, first, middle, width, end - middle);
    solveLower(words, part(a, first, first, width, width), beside, true);
    const below = part(a, middle, first, a.rows - middle, width);
    addProduct(words, -1, below, beside, part(a, middle, middle, a.rows - middle, end - middle));
  }

  eliminate(0, count, a.columns);
  return replaced;
}

/** Partial Cholesky and LU, by halving the columns, so that most of the work is in products. */
import { divide, positionOfLargest } from "./columns.js";
import { addProduct, solveLower } from "./products.js";
import { inDirectionOf, isZero, MINUS_ONE, modulus, real, squareRoot } from "./scalar.js";
import { columnOf, corner, get, mirrored, part, set, swapRows, type View } from "./view.js";

/** `a` is a lower trapezoid. */
export function cholesky(a: View, count: number, tiny: number): boolean {
  if (count === 0) return true;
  if (count === 1) {
    const pivot = a.of.onDiagonal(get(a, 0));
    if (!((a.of.type === "complexSymmetric" ? modulus(pivot) : pivot.re) > tiny)) return false;
    set(a, 0, 0, squareRoot(pivot));
    divide(columnOf(a, 0, 1), get(a, 0));
  } else {
    const panel = part(a, 0, 0, a.rows, count);
    const half = count >> 1;
    if (!cholesky(panel, half, tiny)) return false;
    if (!cholesky(corner(panel, half, half), count - half, tiny)) return false;
  }
  const below = part(a, count, 0, a.rows - count, count);
  const beside = mirrored(part(a, count, 0, a.columns - count, count));
  addProduct(MINUS_ONE, below, beside, corner(a, count, count), true);
  return true;
}

/** Makes a pivot for each entry of `pivots`. Returns how many were replaced. */
export function lu(a: View, candidates: number, pivots: View, tiny: number): number {
  let replaced = 0;

  function pivotOn(j: number): void {
    const best = positionOfLargest(columnOf(a, j), j, candidates);
    set(pivots, j, 0, real(best));
    if (best !== j) swapRows(a, j, best);
    if (modulus(get(a, j, j)) < tiny) {
      set(a, j, j, inDirectionOf(get(a, j, j), tiny));
      replaced++;
    }
    if (!isZero(get(a, j, j))) divide(columnOf(a, j, j + 1), get(a, j, j));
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
    solveLower(part(a, first, first, width, width), beside, true);
    const below = part(a, middle, first, a.rows - middle, width);
    addProduct(MINUS_ONE, below, beside, part(a, middle, middle, a.rows - middle, end - middle));
  }

  eliminate(0, pivots.rows, a.columns);
  return replaced;
}

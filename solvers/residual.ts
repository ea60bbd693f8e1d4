/** The check of an answer against the given matrix. It shares no code with the solver that it checks. */
import type { SparseMatrix } from "../matrix/types.js";

export interface Residual {
  /** |b - Ax| / |b| */
  readonly residual: number;
  /** |b - Ax| / ||A| |x| + |b|| */
  readonly backwardError: number;
}

/** A power of two that brings the largest entry near 1, and so scales without rounding. */
export function normalizer(values: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) largest = Math.max(largest, Math.abs(values[i]));
  return largest === 0 ? 1 : 2 ** -Math.min(1000, Math.max(-1000, Math.floor(Math.log2(largest))));
}

const SPLITTER = 2 ** 27 + 1;

/** What rounding took from the product p = a b (Dekker, 1971). */
function productError(a: number, b: number, p: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const [aLow, bLow] = [a - aHigh, b - bHigh];
  const error = aLow * bLow - (p - aHigh * bHigh - aLow * bHigh - aHigh * bLow);
  // The split overflows near the largest doubles.
  return Number.isFinite(error) ? error : 0;
}

/** b - (Ax)_row, as if in twice the precision (Ogita, Rump and Oishi, 2005). */
function carefulRow(a: SparseMatrix, row: number, x: Float64Array, b: number): number {
  let [sum, lost] = [b, 0];
  for (let e = a.rowStart[row]; e < a.rowStart[row + 1]; e++) {
    const term = -a.values[e] * x[a.columnIndex[e]];
    const next = sum + term;
    const taken = next - sum;
    lost += sum - (next - taken) + (term - taken) + productError(-a.values[e], x[a.columnIndex[e]], term);
    sum = next;
  }
  return sum + lost;
}

function measure(a: SparseMatrix, x: Float64Array, b: Float64Array, careful: boolean): Residual {
  const { rowStart, columnIndex, values } = a;
  const scale = normalizer(b);
  let [residuals, sizes, bounds] = [0, 0, 0];
  for (let row = 0; row < a.rows; row++) {
    let r = b[row];
    let bound = Math.abs(r);
    for (let e = rowStart[row], end = rowStart[row + 1]; e < end; e++) {
      const term = values[e] * x[columnIndex[e]];
      r -= term;
      bound += Math.abs(term);
    }
    if (careful) r = carefulRow(a, row, x, b[row]);
    residuals += (scale * r) ** 2;
    sizes += (scale * b[row]) ** 2;
    bounds += (scale * bound) ** 2;
  }
  if (residuals === 0) return { residual: 0, backwardError: 0 };
  if (!(residuals < Infinity)) return { residual: Infinity, backwardError: Infinity };
  return { residual: Math.sqrt(residuals / sizes), backwardError: Math.sqrt(residuals / bounds) };
}

/** Where rounding in the check itself could decide it, the check is repeated in higher precision. */
export function checkResidual(a: SparseMatrix, x: Float64Array, b: Float64Array): Residual {
  const plain = measure(a, x, b, false);
  return plain.backwardError > 10 * Number.EPSILON ? plain : measure(a, x, b, true);
}

/** The check of an answer against the given matrix. It shares no code with the solver that it checks. */
import { frobeniusNorm } from "../matrix/sparse.js";
import type { SparseMatrix } from "../matrix/types.js";

/** For a tall matrix, each vector in these is first multiplied by A', or by |A'|. */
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

function norm(values: Float64Array): number {
  return frobeniusNorm({ rows: values.length, columns: 1, values });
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
  let sum = b;
  let lost = 0;
  for (let e = a.rowStart[row]; e < a.rowStart[row + 1]; e++) {
    const term = -a.values[e] * x[a.columnIndex[e]];
    const next = sum + term;
    const taken = next - sum;
    lost += sum - (next - taken) + (term - taken) + productError(-a.values[e], x[a.columnIndex[e]], term);
    sum = next;
  }
  return sum + lost;
}

/** Calls `visit` with each row's b - Ax and |A| |x| + |b|. */
function forEachResidual(
  a: SparseMatrix,
  { x, b, careful }: { x: Float64Array; b: Float64Array; careful: boolean },
  visit: (row: number, r: number, bound: number) => void,
): void {
  const { rowStart, columnIndex, values } = a;
  for (let row = 0; row < a.rows; row++) {
    let r = b[row];
    let bound = Math.abs(r);
    for (let e = rowStart[row], end = rowStart[row + 1]; e < end; e++) {
      const term = values[e] * x[columnIndex[e]];
      r -= term;
      bound += Math.abs(term);
    }
    visit(row, careful ? carefulRow(a, row, x, b[row]) : r, bound);
  }
}

/** The norms of the residual, the right-hand side and the bound, times a common factor. */
type Norms = [residual: number, size: number, bound: number];

function plainNorms(a: SparseMatrix, x: Float64Array, b: Float64Array, careful: boolean): Norms {
  const scale = normalizer(b);
  const squares = new Float64Array(3);
  forEachResidual(a, { x, b, careful }, (row, r, bound) => {
    squares[0] += (scale * r) ** 2;
    squares[1] += (scale * b[row]) ** 2;
    squares[2] += (scale * bound) ** 2;
  });
  return [Math.sqrt(squares[0]), Math.sqrt(squares[1]), Math.sqrt(squares[2])];
}

function normalNorms(a: SparseMatrix, x: Float64Array, b: Float64Array, careful: boolean): Norms {
  const [scale, matrixScale] = [normalizer(b), normalizer(a.values)];
  const [residuals, sizes, bounds] = [0, 1, 2].map(() => new Float64Array(a.columns));
  forEachResidual(a, { x, b, careful }, (row, r, bound) => {
    for (let e = a.rowStart[row]; e < a.rowStart[row + 1]; e++) {
      const [column, value] = [a.columnIndex[e], matrixScale * a.values[e]];
      residuals[column] += value * (scale * r);
      sizes[column] += value * (scale * b[row]);
      bounds[column] += Math.abs(value) * (scale * bound);
    }
  });
  return [norm(residuals), norm(sizes), norm(bounds)];
}

function measure(a: SparseMatrix, x: Float64Array, b: Float64Array, careful: boolean): Residual {
  const [residual, size, bound] = (a.rows > a.columns ? normalNorms : plainNorms)(a, x, b, careful);
  if (residual === 0) return { residual: 0, backwardError: 0 };
  if (!(residual < Infinity)) return { residual: Infinity, backwardError: Infinity };
  return { residual: residual / size, backwardError: residual / bound };
}

/** Where rounding in the check itself could decide it, the check is repeated in higher precision. */
export function checkResidual(a: SparseMatrix, x: Float64Array, b: Float64Array): Residual {
  if (!x.every(Number.isFinite)) return { residual: Infinity, backwardError: Infinity };
  const plain = measure(a, x, b, false);
  return plain.backwardError > 10 * Number.EPSILON ? plain : measure(a, x, b, true);
}

/** The largest |r| and |A'r - damp^2 x| of some columns, which may run on past the matrix. */
export function leastSquaresNorms(
  a: SparseMatrix,
  damp: number,
  xs: readonly Float64Array[],
  bs: readonly Float64Array[],
): { residualNorm: number; normalResidualNorm: number } {
  let [residualNorm, normalResidualNorm] = [0, 0];
  xs.forEach((x, c) => {
    const residuals = new Float64Array(a.rows);
    const gradient = x.slice(0, a.columns).map((value) => -damp * damp * value);
    forEachResidual(a, { x, b: bs[c], careful: false }, (row, r) => {
      residuals[row] = r;
      for (let e = a.rowStart[row]; e < a.rowStart[row + 1]; e++) gradient[a.columnIndex[e]] += a.values[e] * r;
    });
    residualNorm = Math.max(residualNorm, norm(residuals));
    normalResidualNorm = Math.max(normalResidualNorm, norm(gradient));
  });
  return { residualNorm, normalResidualNorm };
}

/** The check of an answer against the given matrix. It has its own products, not those of the solver. */
import { sharedFloat64 } from "../matrix/shared.js";
import { frobeniusNorm, largestMagnitude } from "../matrix/sparse.js";
import type { SparseMatrix } from "../matrix/types.js";

/** For a tall matrix, each vector in these is first multiplied by A', or by |A'|. */
export interface Residual {
  /** |b - Ax| / |b| */
  readonly residual: number;
  /** |b - Ax| / ||A| |x| + |b|| */
  readonly backwardError: number;
  /** The same with each equation divided by its largest entry; 0 for a tall matrix, whose weights are its own. */
  readonly evenError: number;
}

/** A power of two that brings the largest entry near 1, and so scales without rounding. */
export function normalizer(values: Float64Array): number {
  const largest = largestMagnitude(values);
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

/** Calls `visit` with each row's b - Ax, |A| |x| + |b| and largest entry. */
function forEachResidual(
  a: SparseMatrix,
  { x, b, careful }: { x: Float64Array; b: Float64Array; careful: boolean },
  visit: (row: number, r: number, bound: number, largest: number) => void,
): void {
  const { rowStart, columnIndex, values } = a;
  for (let row = 0; row < a.rows; row++) {
    let r = b[row];
    let bound = Math.abs(r);
    let largest = 0;
    for (let e = rowStart[row], end = rowStart[row + 1]; e < end; e++) {
      const term = values[e] * x[columnIndex[e]];
      r -= term;
      bound += Math.abs(term);
      largest = Math.max(largest, Math.abs(values[e]));
    }
    visit(row, careful ? carefulRow(a, row, x, b[row]) : r, bound, largest);
  }
}

/** Only the ratios of the first three count, and that of the last two. */
type Norms = [residual: number, size: number, bound: number, evenResidual: number, evenBound: number];

function plainNorms(a: SparseMatrix, x: Float64Array, b: Float64Array, careful: boolean): Norms {
  const [scale, evenScale] = [normalizer(b), normalizer(x)];
  const squares = new Float64Array(5);
  forEachResidual(a, { x, b, careful }, (row, r, bound, largest) => {
    squares[0] += (scale * r) ** 2;
    squares[1] += (scale * b[row]) ** 2;
    squares[2] += (scale * bound) ** 2;
    if (largest === 0) return;
    squares[3] += (evenScale * (r / largest)) ** 2;
    squares[4] += (evenScale * (bound / largest)) ** 2;
  });
  return Array.from(squares, Math.sqrt) as Norms;
}

/** Weights w under which a relative residual of rtol / 2 brings both the residual and the even error within rtol. */
export function evenWeights(a: SparseMatrix, x: Float64Array, b: Float64Array): Float64Array {
  const [size, evenBound] = [norm(b), plainNorms(a, x, b, false)[4] / normalizer(x)];
  const weights = sharedFloat64(a.rows);
  forEachResidual(a, { x, b, careful: false }, (row, _r, _bound, largest) => {
    const weight = size / evenBound / largest;
    weights[row] = weight > 1 && weight < Infinity ? weight : 1;
  });
  return weights;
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
  return [norm(residuals), norm(sizes), norm(bounds), 0, 0];
}

const UNBOUNDED: Residual = { residual: Infinity, backwardError: Infinity, evenError: Infinity };

function measure(a: SparseMatrix, x: Float64Array, b: Float64Array, careful: boolean): Residual {
  const [residual, size, bound, evenResidual, evenBound] = (a.rows > a.columns ? normalNorms : plainNorms)(
    a,
    x,
    b,
    careful,
  );
  if (!(residual < Infinity)) return UNBOUNDED;
  const ratio = (part: number, whole: number): number => (part === 0 ? 0 : part / whole);
  return {
    residual: ratio(residual, size),
    backwardError: ratio(residual, bound),
    evenError: ratio(evenResidual, evenBound),
  };
}

/** Where rounding in the check itself could decide it, the check is repeated in higher precision. */
export function checkResidual(a: SparseMatrix, x: Float64Array, b: Float64Array): Residual {
  if (!x.every(Number.isFinite)) return UNBOUNDED;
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

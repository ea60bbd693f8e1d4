/**
 * The check of an answer against the given matrix. It has its own products, not those of the solver. A complex row
 * counts as two real equations, and a complex vector has the real and imaginary parts of its entries in turn.
 */
import { sharedFloat64 } from "../../matrix/shared.js";
import { largestMagnitude } from "../../matrix/sparse.js";
import type { SparseMatrix } from "../../matrix/types.js";
import { withGhosts } from "../../partition/exchange/halo.js";
import { inChunks, type Team } from "../../partition/exchange/team.js";
import type { DistributedMatrix } from "./distributed-matrix.js";
import { largestOver, sumOverBlocks } from "./row-blocks.js";

/** For a tall matrix, each vector in these is first multiplied by A', or by |A'|. */
export interface Residual {
  /** |b - Ax| / |b| */
  readonly residual: number;
  /** |b - Ax| / ||A| |x| + |b|| */
  readonly backwardError: number;
  /** ||A| |x| + |b|| / |b| */
  readonly growth: number;
  /** The backward error with each equation divided by its largest entry; 0 for a tall matrix, whose weights are its own. */
  readonly evenError: number;
  /** For a tall matrix: |A'r| / ||A'| |b||. Where it is rounding, b's own last digits explain the residual. */
  readonly noiseError?: number;
}

export interface FitNorms {
  /** |r| */
  readonly residualNorm: number;
  /** |A'r - damp^2 x| */
  readonly normalResidualNorm: number;
  /** ||A| |x| + |b|| */
  readonly boundNorm: number;
}

function normalizerOf(largest: number): number {
  return largest === 0 ? 1 : 2 ** -Math.min(1000, Math.max(-1000, Math.floor(Math.log2(largest))));
}

/** A power of two that brings the largest entry near 1, and so scales without rounding. */
export function normalizer(values: Float64Array): number {
  return normalizerOf(largestMagnitude(values));
}

/** Likewise, for the entries of all ranks of a team. */
export function normalizerOver(team: Team, values: Float64Array): number {
  return normalizerOf(largestOver(team, values));
}

/** Likewise, for a matrix. */
export function normalizerOfMatrix(team: Team, { own: { values, imaginary } }: DistributedMatrix): number {
  return normalizerOf(Math.max(largestOver(team, values), imaginary ? largestOver(team, imaginary) : 0));
}

export function normOver(team: Team, starts: Int32Array, values: Float64Array, width: number): number {
  const scale = normalizerOver(team, values);
  const [squares] = sumOverBlocks(team, starts, 1, (first, end) => {
    let sum = 0;
    for (let i = width * first; i < width * end; i++) sum += (scale * values[i]) ** 2;
    return [sum];
  });
  return Math.sqrt(squares) / scale;
}

const SPLITTER = 2 ** 27 + 1;

/** What rounding took from the product p = a b (Dekker, 1971). */
function productError(a: number, b: number, p: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  const error = aLow * bLow - (p - aHigh * bHigh - aLow * bHigh - aHigh * bLow);
  // The split overflows near the largest doubles.
  return Number.isFinite(error) ? error : 0;
}

/** b - (Ax)_equation, as if in twice the precision (Ogita, Rump and Oishi, 2005). */
function carefulResidual(a: SparseMatrix, equation: number, x: Float64Array, b: number): number {
  const { rowStart, columnIndex, values, imaginary } = a;
  const width = imaginary ? 2 : 1;
  const part = equation % width;
  const row = (equation - part) / width;
  let sum = b;
  let lost = 0;
  for (let e = rowStart[row]; e < rowStart[row + 1]; e++) {
    for (let k = 0; k < width; k++) {
      const factor = k === part ? -values[e] : (k - part) * imaginary![e];
      const unknown = x[width * columnIndex[e] + k];
      const term = factor * unknown;
      const next = sum + term;
      const taken = next - sum;
      lost += sum - (next - taken) + (term - taken) + productError(factor, unknown, term);
      sum = next;
    }
  }
  return sum + lost;
}

/** The rounding of a longer sum, such as a hub's, can pass for a residual far above rounding level. */
const LONGEST_PLAIN_SUM = 1000;

/** x has its ghosts. */
interface Answer {
  readonly x: Float64Array;
  readonly b: Float64Array;
  readonly careful: boolean;
}

/** Calls `visit` with b - Ax, |A| |x| + |b| and the largest entry, for each equation of some rows. */
function forEachResidual(
  a: SparseMatrix,
  { x, b, careful }: Answer,
  first: number,
  end: number,
  visit: (equation: number, r: number, bound: number, largest: number) => void,
): void {
  const { rowStart, columnIndex, values, imaginary } = a;
  const shift = imaginary ? 1 : 0;
  for (let equation = first << shift; equation < end << shift; equation++) {
    const row = equation >> shift;
    const part = equation & shift;
    let r = b[equation];
    let bound = Math.abs(r);
    let largest = 0;
    for (let e = rowStart[row], last = rowStart[row + 1]; e < last; e++) {
      const term = values[e] * x[(columnIndex[e] << shift) + part];
      r -= term;
      bound += Math.abs(term);
      largest = Math.max(largest, Math.abs(values[e]));
    }
    for (let e = rowStart[row], last = rowStart[row + 1]; imaginary && e < last; e++) {
      const term = imaginary[e] * x[2 * columnIndex[e] + 1 - part];
      r += part === 0 ? term : -term;
      bound += Math.abs(term);
      largest = Math.max(largest, Math.abs(imaginary[e]));
    }
    const isLong = rowStart[row + 1] - rowStart[row] > LONGEST_PLAIN_SUM;
    visit(equation, careful || isLong ? carefulResidual(a, equation, x, b[equation]) : r, bound, largest);
  }
}

/** Only the ratios of the two even ones count, and those of the others. */
type Norms = [residual: number, size: number, bound: number, evenResidual: number, evenBound: number, noise?: number];

const UNBOUNDED: Residual = { residual: Infinity, backwardError: Infinity, growth: Infinity, evenError: Infinity };

/** Each rank of the team gives its own entries of x and b, and all get the same numbers, on any layout. */
export class Checker {
  constructor(
    private readonly team: Team,
    private readonly a: DistributedMatrix,
    /** Below 1 for the rows that are so heavy that they count as constraints. */
    private readonly rowWeights?: Float64Array,
  ) {}

  /** Where rounding in the check itself could decide it, the check is repeated in higher precision. */
  residual(ownX: Float64Array, b: Float64Array): Residual {
    const largest = largestOver(this.team, ownX);
    if (!(largest < Infinity)) return UNBOUNDED;
    const x = this.withGhosts(ownX);
    const evenScale = normalizerOf(largest);
    const plain = this.measure({ x, b, careful: false }, evenScale);
    return plain.backwardError > 10 * Number.EPSILON ? plain : this.measure({ x, b, careful: true }, evenScale);
  }

  /** Weights w under which a relative residual of rtol / 2 brings both the residual and the even error within rtol. */
  evenWeights(x: Float64Array, b: Float64Array): Float64Array {
    const { team, a } = this;
    const answer = { x: this.withGhosts(x), b, careful: false };
    const evenScale = normalizerOver(team, x);
    const size = this.norm(a.rowStarts, b);
    const evenBound = this.plainNorms(answer, evenScale)[4] / evenScale;
    const weights = team.once(() => sharedFloat64(b.length));
    this.eachRow(answer, (row, _r, _bound, largest) => {
      const weight = size / evenBound / largest;
      weights[row] = weight > 1 && weight < Infinity ? weight : 1;
    });
    return weights;
  }

  /** The backward error of the equations whose weights are below 1, each by the size of its own entries. */
  errorOfCapped(x: Float64Array, b: Float64Array): number {
    const { team, rowWeights } = this;
    if (!rowWeights) return 0;
    const size = largestOver(team, x);
    const errors = team.once(() => sharedFloat64(b.length));
    this.eachRow({ x: this.withGhosts(x), b, careful: false }, (row, r, bound, largest) => {
      if (this.isCapped(row) && r !== 0) errors[row] = r / (bound + largest * size);
    });
    return largestOver(team, errors);
  }

  leastSquaresNorms(damp: number, x: Float64Array, b: Float64Array): FitNorms {
    const { team, a } = this;
    const [residuals, bounds] = team.once(() => [0, 1].map(() => sharedFloat64(b.length)));
    this.eachRow({ x: this.withGhosts(x), b, careful: false }, (row, r, bound) => {
      residuals[row] = r;
      bounds[row] = bound;
    });
    const [gradient] = this.transposeTimes([{ y: residuals, isAbsolute: false }], 1);
    if (damp > 0) team.once(() => gradient.forEach((_, column) => (gradient[column] -= damp * damp * x[column])));
    return {
      residualNorm: this.norm(a.rowStarts, residuals),
      normalResidualNorm: this.norm(a.columnStarts, gradient),
      boundNorm: this.norm(a.rowStarts, bounds),
    };
  }

  private measure(answer: Answer, evenScale: number): Residual {
    const isTall = this.a.rows > this.a.columns;
    const [residual, size, bound, evenResidual, evenBound, noise] = isTall
      ? this.normalNorms(answer)
      : this.plainNorms(answer, evenScale);
    if (!(residual < Infinity)) return UNBOUNDED;
    const ratio = (part: number, whole: number): number => (part === 0 ? 0 : part / whole);
    return {
      residual: ratio(residual, size),
      backwardError: ratio(residual, bound),
      growth: ratio(bound, size),
      evenError: ratio(evenResidual, evenBound),
      ...(noise !== undefined && { noiseError: ratio(residual, noise) }),
    };
  }

  private plainNorms(answer: Answer, evenScale: number): Norms {
    const { team, a } = this;
    const { b } = answer;
    const scale = normalizerOver(team, b);
    const { matrix } = a.local(team);
    const sums = sumOverBlocks(team, a.rowStarts, 5, (first, end) => {
      const squares = new Float64Array(5);
      forEachResidual(matrix, answer, first, end, (row, r, bound, largest) => {
        squares[0] += (scale * r) ** 2;
        squares[1] += (scale * b[row]) ** 2;
        squares[2] += (scale * bound) ** 2;
        if (largest === 0) return;
        squares[3] += (evenScale * (r / largest)) ** 2;
        squares[4] += (evenScale * (bound / largest)) ** 2;
      });
      return squares;
    });
    return sums.map(Math.sqrt) as Norms;
  }

  private normalNorms(answer: Answer): Norms {
    const { team, a, rowWeights } = this;
    const { b } = answer;
    const scale = normalizerOver(team, b);
    const ys = team.once(() => [0, 1, 2, 3].map(() => sharedFloat64(b.length)));
    const length = rowWeights ? largestOver(team, answer.x) : 0;
    this.eachRow(answer, (row, r, bound, largest) => {
      // A constraint that pins an unknown to zero has no size but that of x (Arioli, Demmel and Duff, 1989).
      if (this.isCapped(row)) bound += largest * length;
      ys[0][row] = scale * r;
      ys[1][row] = scale * b[row];
      ys[2][row] = scale * bound;
      ys[3][row] = scale * Math.abs(b[row]);
    });
    const terms = ys.map((y, k) => ({ y, isAbsolute: k >= 2 }));
    const products = this.transposeTimes(terms, normalizerOfMatrix(team, a));
    const [residual, size, bound, noise] = products.map((product) => this.norm(a.columnStarts, product));
    return [residual, size, bound, 0, 0, noise];
  }

  /** The own entries of scale A' y, or of scale |A'| y. Each is summed in the order of the rows, wherever they lie. */
  private transposeTimes(terms: readonly { y: Float64Array; isAbsolute: boolean }[], scale: number): Float64Array[] {
    const { team, a } = this;
    const slice = a.ownColumns(team);
    const { rows, columns, rowStart, columnIndex, values, imaginary } = slice.matrix;
    const ys = terms.map(({ y }) => a.ofRows(team, slice, y, a.width));
    const products = team.once(() => terms.map(() => sharedFloat64(a.width * columns)));
    team.forEach("transposed product", terms.length, (k) => {
      const y = ys[k];
      const product = products[k];
      const { isAbsolute } = terms[k];
      for (let row = 0; row < rows; row++) {
        for (let e = rowStart[row], end = rowStart[row + 1]; e < end; e++) {
          const real = scale * (isAbsolute ? Math.abs(values[e]) : values[e]);
          if (!imaginary) {
            product[columnIndex[e]] += real * y[row];
            continue;
          }
          const turning = scale * (isAbsolute ? Math.abs(imaginary[e]) : imaginary[e]);
          product[2 * columnIndex[e]] += real * y[2 * row] + turning * y[2 * row + 1];
          product[2 * columnIndex[e] + 1] += real * y[2 * row + 1] + (isAbsolute ? turning : -turning) * y[2 * row];
        }
      }
    });
    return products;
  }

  private isCapped(equation: number): boolean {
    return this.rowWeights !== undefined && this.rowWeights[equation >> (this.a.width - 1)] < 1;
  }

  private eachRow(answer: Answer, visit: Parameters<typeof forEachResidual>[4]): void {
    const { matrix } = this.a.local(this.team);
    inChunks(this.team, "residual", matrix.rows, (first, end) => forEachResidual(matrix, answer, first, end, visit));
  }

  private norm(starts: Int32Array, values: Float64Array): number {
    return normOver(this.team, starts, values, this.a.width);
  }

  private withGhosts(x: Float64Array): Float64Array {
    return withGhosts(this.team, this.a.local(this.team).halo, x, this.a.width);
  }
}

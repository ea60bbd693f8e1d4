/** Whether a matrix is symmetric, and may be definite. */
import { graphKernels, Survey } from "../../kernels/index.js";
import { withValues } from "../../matrix/complex.js";
import { sharedFloat64 } from "../../matrix/shared.js";
import { holdsEverywhere, type Team } from "../../partition/exchange/team.js";
import { DistributedMatrix } from "./distributed-matrix.js";
import { sumOverBlocks } from "./row-blocks.js";
import { diagonalEntry } from "./scaling/diagonal.js";
import { graphOfSymmetric } from "./scaling/symmetrize.js";

/** Far above the rounding of a sum, so that a semidefinite matrix whose entries cancel is not taken for indefinite. */
const CANCELLATION = 1e-8;
const ROUNDING = 100 * Number.EPSILON;

/** A stored zero needs a stored mirror image. */
export function traitsOf(team: Team, matrix: DistributedMatrix): Traits {
  const traits = traitsOfRealPart(team, matrix);
  return matrix.own.imaginary && traits.square ? withImaginaryPart(team, matrix, traits) : traits;
}

/** The imaginary part of a Hermitian matrix has no diagonal, and is symmetric once one triangle changes sign. */
function withImaginaryPart(team: Team, matrix: DistributedMatrix, real: Traits): Traits {
  const { own, rows, rowStarts } = matrix;
  const [origin, imaginary] = [rowStarts[team.rank], own.imaginary!];
  const traitsWith = (values: Float64Array): Traits =>
    traitsOfRealPart(team, new DistributedMatrix(team, withValues(own, values), rows));
  const plain = traitsWith(imaginary);
  const hasRealDiagonal = holdsEverywhere(team, () => {
    for (let i = 0; i < own.rows; i++) if (diagonalEntry(withValues(own, imaginary), i, origin) !== 0) return false;
    return true;
  });
  const flipped = (): Float64Array => {
    const values = sharedFloat64(imaginary.length);
    for (let i = 0; i < own.rows; i++) {
      for (let e = own.rowStart[i]; e < own.rowStart[i + 1]; e++)
        values[e] = own.columnIndex[e] > origin + i ? -imaginary[e] : imaginary[e];
    }
    return values;
  };
  if (real.symmetric && hasRealDiagonal && traitsWith(team.once(flipped)).symmetric) return real;
  const symmetric = real.symmetric && plain.symmetric;
  const mayFloat = real.mayFloat && (plain.mayFloat || holdsEverywhere(team, () => imaginary.every((x) => x === 0)));
  return { square: true, symmetric, isComplexSymmetric: symmetric, mayBeDefinite: false, mayFloat };
}

function traitsOfRealPart(team: Team, matrix: DistributedMatrix): Traits {
  const { own: a, rows: size, rowStarts } = matrix;
  const origin = rowStarts[team.rank];
  if (size !== matrix.columns) return { square: false, symmetric: false, mayBeDefinite: false };
  const [kernels, rows, ofBlock] = [graphKernels(), graphOfSymmetric(a), new Float64Array(Survey.length)];
  const survey = sumOverBlocks(team, rowStarts, Survey.length, (begin, end) => {
    kernels.surveyRows(rows, origin, { begin, end }, ofBlock);
    return ofBlock;
  });
  const [[one, other], [positive, negative], totals] = [Survey.asymmetry, Survey.signs, Survey.sums].map((at) =>
    survey.slice(at),
  );
  const [sum, magnitude] = [totals[0] + totals[2], totals[1] + totals[3]];
  const cancels = (part: number, whole: number): boolean => whole > 0 && Math.abs(part) <= ROUNDING * whole;
  const mayFloat = cancels(sum, magnitude) || cancels(totals[2], totals[3]);
  const symmetric = (one | other) === 0;
  // The sum is x'Ax for x all ones. In a definite matrix it has the diagonal's sign; in a wave equation, the other.
  const isOpposed = (positive > 0 ? -sum : sum) > CANCELLATION * magnitude;
  const mayBeDefinite = symmetric && Math.max(positive, negative) === size && !isOpposed;
  const isSaddle = positive + negative < size && positive + negative >= 0.75 * size;
  return { square: true, symmetric, mayBeDefinite, mayFloat, ...(isSaddle && { isSaddle }) };
}

/** What a glance at a matrix tells. */
export interface Traits {
  readonly square: boolean;
  /** Of a complex matrix: Hermitian, unless `isComplexSymmetric`. */
  readonly symmetric: boolean;
  /** It equals its transpose, and not the conjugate of that. */
  readonly isComplexSymmetric?: boolean;
  /** Symmetric, with a diagonal of one sign, and entries that do not add up to the other. */
  readonly mayBeDefinite: boolean;
  /** Its entries, or those of its constraints, add up to zero, as where nothing holds a body or fixes a pressure. */
  readonly mayFloat?: boolean;
  /** Some of its diagonal is zero, but no more than a quarter. Of complex matrices, it is told only for Hermitian ones. */
  readonly isSaddle?: boolean;
}

/** When a factor's determinant may stand for the matrix's. No iteration corrects it, and no residual checks it. */
import { InputError } from "../../matrix/errors.js";
import type { Factored } from "../auto/block-solve.js";
import type { Determinant } from "../system.js";
import type { NullSpace } from "./null-space.js";

export interface CheckedDeterminant {
  /** On rank 0, if the factor tells it. */
  readonly determinant?: Determinant;
  readonly warnings: readonly string[];
}

/** The shift of a factor that sets rows aside adds its square to each squared singular value. */
const LEAST_UNSHIFTED_GAIN = 1e-2;

export function refuseAltered(perturbedPivots: number, isShifted: boolean = false): void {
  if (perturbedPivots === 0 && !isShifted) return;
  const what = isShifted
    ? "the factor was regularized"
    : `${perturbedPivots} of the factor's pivots vanished and were replaced`;
  throw new InputError(`${what}, so its determinant is not the matrix's. The matrix may be singular`);
}

/** Of a sparse factor. It throws where the determinant is of no use at all. */
export function doubtOnDeterminant(
  { system, factor, isShifted }: Factored,
  examine: () => NullSpace,
): string | undefined {
  refuseAltered(factor.perturbedPivots, isShifted && system.omittedRank === 0);
  if (factor.exact || factor.weakPivots > 0 || factor.hasOmittedRows) {
    const { dimension, flaw, weakestGain } = examine();
    if (dimension > 0 || (flaw && factor.exact))
      return "the matrix is singular to working precision, so rounding decides its determinant";
    if (factor.hasOmittedRows && weakestGain < LEAST_UNSHIFTED_GAIN)
      return "the factor is slightly regularized for the sake of dense rows, so its determinant may be too large";
  }
  if (factor.exact || system.factorization !== "lu") return undefined;
  return "the determinant is that of an approximate LU factor, and may be far from the matrix's. Use tol: 0";
}

/** The real form's determinant is the squared modulus of the complex one, so that has no sign here. */
export function checkedDeterminant(
  determinant: Determinant | undefined,
  { complex, mayBeDefinite, doubt }: { complex: boolean; mayBeDefinite: boolean; doubt?: string },
): CheckedDeterminant {
  if (!determinant) return { warnings: [] };
  const { log, sign } = determinant;
  const warnings = doubt === undefined ? [] : [doubt];
  if (complex) return { determinant: { log: log / 2 }, warnings };
  // Compression or rounding may have turned a small eigenvalue of a covariance negative.
  if (doubt === undefined || !mayBeDefinite || sign !== -1) return { determinant, warnings };
  return {
    determinant: { log },
    warnings: [
      ...warnings,
      "the factor's determinant is negative, though the matrix may be definite, so no sign is given",
    ],
  };
}

/** When the determinant of a sparse factor is in doubt. */
import { refuseAltered } from "../verdict/determinant.js";
import type { Factored } from "./block-solve.js";
import type { NullSpace } from "./null-space.js";

/** The shift of a factor that sets rows aside adds its square to each squared singular value. */
const LEAST_UNSHIFTED_GAIN = 1e-2;

/** It throws where the determinant is of no use at all. */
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

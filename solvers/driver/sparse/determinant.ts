/** The determinant of a sparse factor, and when it is in doubt. */
import type { Monitor } from "../../common/monitor.js";
import { cg } from "../../krylov/cg.js";
import type { Traits } from "../../prepare/traits.js";
import { checkedDeterminant, refuseAltered, type CheckedDeterminant } from "../verdict/determinant.js";
import type { Factorizer } from "./factorizer.js";
import type { NullSpace } from "./null-space.js";
import type { Factored } from "./preconditioner.js";

/** The shift of a factor that sets rows aside adds its square to each squared singular value. */
const LEAST_UNSHIFTED_GAIN = 1e-2;

/** It throws where the determinant is of no use at all. */
function doubtOnDeterminant(
  { system, factor, krylov, isShifted }: Factored,
  { mayFloat }: Traits,
  examine: () => NullSpace,
): string | undefined {
  refuseAltered(factor.perturbedPivots, isShifted && system.omittedRank === 0);
  if (factor.exact || mayFloat || factor.pivots.weak > 0 || factor.hasOmittedRows) {
    const { dimension, flaw, weakestGain } = examine();
    if (dimension > 0 || (flaw && factor.exact))
      return "the matrix is singular to working precision, so rounding decides its determinant";
    if (factor.hasOmittedRows && weakestGain < LEAST_UNSHIFTED_GAIN)
      return "the factor is slightly regularized for the sake of dense rows, so its determinant may be too large";
  }
  if (factor.exact || krylov === cg || system.factorization === "qr") return undefined;
  const kind = system.factorization === "lu" ? "LU" : "indefinite";
  return `the determinant is that of an approximate ${kind} factor, and may be far from the matrix's. Use tol: 0`;
}

export function sparseDeterminant(monitor: Monitor, factorizer: Factorizer, isRealForm: boolean): CheckedDeterminant {
  // No iteration corrects a determinant, so the row order must suit the values, and heavy rows must keep their weight.
  const { balancing, rowWeights } = factorizer.factorize(monitor).system;
  if (balancing?.outdated) factorizer.climb(monitor.job);
  if (rowWeights) factorizer.uncapRows(monitor.job);
  const doubt = doubtOnDeterminant(
    factorizer.factorize(monitor),
    factorizer.matrixTraits,
    () => factorizer.examine(monitor).nullSpace!,
  );
  const { system, factor, matrix, standIn } = factorizer.factorize(monitor);
  const dirichlet = standIn?.dirichlet;
  const mayBeDefinite =
    factorizer.matrixTraits.mayBeDefinite && (!dirichlet || dirichlet.extraNegatives(monitor.job) === 0);
  const factored = system.determinant(factor, monitor.job);
  const found = factored && dirichlet ? dirichlet.determinant(monitor.job, factored) : factored;
  const checked = checkedDeterminant(found && { log: found.log, ...(found.sign && { sign: found.sign }) }, {
    complex: isRealForm,
    mayBeDefinite,
    doubt,
  });
  const { log, sign } = checked.determinant ?? {};
  if (!matrix.shape.complex || !sign) return checked;
  const angle = found!.phase!;
  const phase = angle === 0 ? (sign < 0 ? Math.PI : 0) : Math.atan2(sign * Math.sin(angle), sign * Math.cos(angle));
  return { ...checked, determinant: { log: log!, phase } };
}

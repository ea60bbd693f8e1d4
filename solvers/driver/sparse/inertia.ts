/** The signs of a symmetric matrix's eigenvalues. By Sylvester's law, they are those of the D in L D L'. */
import { InputError } from "../../../matrix/errors.js";
import { reduce } from "../../../partition/exchange/team.js";
import type { Monitor } from "../../common/monitor.js";
import type { Shape } from "../../common/types.js";
import type { CheckedInertia } from "../climb/solver.js";
import type { Factorizer } from "./factorizer.js";
import type { Factored } from "./preconditioner.js";

/**
 * A null vector that has no null pivot has one that rounding gave a sign. Returns the fewest and the most of `count` such
 * pivots that can be negative.
 */
function negativeByRounding({ factor, matrix }: Factored, count: number): [number, number] {
  const { weak, weakNegative, negative } = factor.pivots;
  const [all, negatives] = count <= weak ? [weak, weakNegative] : [matrix.rows - factor.perturbedPivots, negative];
  return [Math.max(0, count - (all - negatives)), Math.min(count, negatives)];
}

export function sparseInertia(monitor: Monitor, factorizer: Factorizer, { rows, complex }: Shape): CheckedInertia {
  factorizer.factorize(monitor);
  const refusal = `only a ${complex ? "Hermitian" : "symmetric"} matrix has an inertia, and this one is not`;
  if (!factorizer.matrixTraits.symmetric || factorizer.matrixTraits.isComplexSymmetric) throw new InputError(refusal);
  if (!factorizer.factorizeForInertia(monitor))
    throw new InputError("this method gives the matrix no symmetric factor, and so no inertia. Use spand or auto");

  const factored = factorizer.examine(monitor);
  const { system, factor, matrix, nullSpace, standIn } = factored;
  const flipped = standIn?.dirichlet ? standIn.dirichlet.extraNegatives(monitor.job) : 0;
  if (flipped === undefined) throw new InputError(refusal);
  const zero = Math.max(factor.perturbedPivots, nullSpace!.dimension);
  const [fewest, most] = negativeByRounding(factored, zero - factor.perturbedPivots);
  const negative = factor.pivots.negative - most;
  const signs = [matrix.rows - zero - negative, negative];
  // A matrix with a negative diagonal is factored with its sign changed.
  if (reduce(monitor.job, "max", () => [Number(system.scaling.row[0] < 0)])[0] > 0) signs.reverse();
  [signs[0], signs[1]] = [signs[0] - flipped, signs[1] + flipped];

  const warnings: string[] = [];
  if (!factor.exact)
    warnings.push(
      "the inertia is that of an approximate factor, so eigenvalues near zero may be miscounted. Use tol: 0",
    );
  else if (fewest < most || !nullSpace!.isCounted || !nullSpace!.explainsPivots)
    warnings.push("some eigenvalues are so near zero that rounding decides how they are counted");
  // The real form has each eigenvalue twice.
  const copies = matrix.rows / rows;
  const [positives, negatives] = signs.map((count) => Math.floor(count / copies));
  return {
    inertia: { positive: positives, negative: negatives, zero: rows - positives - negatives },
    warnings,
  };
}

/** A skeletonization as a factor: F = V W', where V and W are the products of the steps' two sides. */
import type { Job } from "../../../runtime/index.js";
import type { Reader } from "../../store/types.js";
import type { Columns, Compression, DenseFactor, FactorFacts } from "../method.js";
import type { Skeletonization } from "./levels.js";
import { StepProduct, type Sweep } from "./product.js";
import { oppositeSide, type Sides } from "./step.js";
import { INVERSE, INVERSE_TRANSPOSE, PRODUCT, TRANSPOSE } from "./substitute.js";

function inverseSweeps(sides: Sides): Sweep[] {
  return [
    [INVERSE, 0],
    [INVERSE_TRANSPOSE, oppositeSide(0, sides)],
  ];
}

export function productSweeps(sides: Sides): Sweep[] {
  return [
    [TRANSPOSE, oppositeSide(0, sides)],
    [PRODUCT, 0],
  ];
}

function factorOf(product: StepProduct, facts: FactorFacts): DenseFactor {
  const sides = facts.definite ? 1 : 2;
  const verb = (sweeps: readonly Sweep[]) => (job: Job, x: Columns, y: Columns) => product.transform(job, sweeps, x, y);
  return {
    facts,
    applyInverse: verb(inverseSweeps(sides)),
    multiply: verb(productSweeps(sides)),
    ...(facts.definite && { multiplySquareRoot: verb([[PRODUCT, 0]]) }),
    save: (job, writer) => product.save(job, writer),
    release: (job) => product.release(job),
  };
}

export function skeletonFactor(
  { product, totals }: Skeletonization,
  sides: Sides,
  compression: Omit<Compression, "maxRank">,
  warnings: readonly string[],
): DenseFactor {
  const { entries, perturbedPivots, levels, determinant } = totals;
  const maxRank = Math.max(0, ...levels.map((level) => level.largestInterface));
  return factorOf(product, {
    factorization: sides === 1 ? "cholesky" : "lu",
    definite: sides === 1,
    entries,
    perturbedPivots,
    levels,
    compression: { maxRank, ...compression },
    warnings,
    determinant,
  });
}

export function loadFactor(job: Job, reader: Reader, _a: unknown, facts: FactorFacts): DenseFactor {
  return factorOf(StepProduct.load(job, reader), facts);
}

/** What the strong methods share: the tree, Cholesky before LU, and a look at how well the factor came out. */
import { InputError } from "../../../matrix/errors.js";
import type { StructuredMatrix } from "../../../matrix/structured/types.js";
import type { DenseMatrix } from "../../../matrix/types.js";
import type { Job } from "../../../runtime/index.js";
import { isShared, type Monitor } from "../../common/monitor.js";
import type { DenseFactor } from "../method.js";
import { MOST_DIMENSIONS } from "../method.js";
import type { DenseOperator } from "../operator.js";
import { buildTree, type BoxTree } from "./boxes/tree.js";
import { estimateError } from "./estimate.js";
import { skeletonFactor } from "./factor.js";
import { skeletonize, type ActiveMatrix, type Plan, type Skeletonization } from "./levels.js";

export interface Variant {
  readonly tol: number;
  readonly isHybrid: boolean;
  /** The most points in a leaf. */
  readonly leafSize: (dimension: number) => number;
  /** `samples` counts the random vectors of a method that draws any. */
  activeMatrix(plan: Plan): ActiveMatrix & { readonly samples?: number };
}

/** Below this size, a factor as large as the matrix is no cause for a warning. */
const SMALL_MATRIX = 2000;
/** Errors add up over the levels, but not to this many times the tolerance. */
const EXPECTED_GROWTH = 100;

/** A matrix without points has its unknowns along a line, in their order. */
function treeOf(job: Job, { size, points }: StructuredMatrix, { tol, leafSize }: Variant): BoxTree {
  const dimension = points?.columns ?? 1;
  if (dimension > MOST_DIMENSIONS) {
    throw new InputError(
      `strong skeletonization takes points in 1 to ${MOST_DIMENSIONS} dimensions, but these have ${dimension}. Try the method hss`,
    );
  }
  const line = (): DenseMatrix => ({ rows: size, columns: 1, values: new Float64Array(size).map((_, i) => i) });
  // Nothing may be dropped at a tolerance of 0, so the root is then the only box.
  return job.once(() => buildTree(points ?? line(), tol === 0 ? size : leafSize(dimension)));
}

function warningsOn({ totals }: Skeletonization, { tree, tol, sides }: Plan, errorEstimate: number): string[] {
  const size = tree.order.length;
  const warnings = [];
  if (tol > 0 && size > SMALL_MATRIX && totals.entries > (0.9 * sides * size * size) / 2) {
    warnings.push(
      "the matrix does not compress: its factor is as large as a dense one. Try a larger tol, and check its points",
    );
  }
  if (!(errorEstimate <= EXPECTED_GROWTH * Math.max(tol, Number.EPSILON * size))) {
    warnings.push(
      `the factor's relative error is about ${errorEstimate.toExponential(1)}, far above tol. A solve corrects that, but a product or determinant does not`,
    );
  }
  return warnings;
}

export function factorizeStrongly(monitor: Monitor, a: DenseOperator, variant: Variant): DenseFactor {
  const { job } = monitor;
  const { tol, isHybrid } = variant;
  const tree = treeOf(job, a.matrix, variant);
  let drawn = 0;
  for (let sides: 1 | 2 = a.matrix.symmetric ? 1 : 2; ; sides = 2) {
    const plan = { tree, tol, sides, isHybrid };
    const matrix = variant.activeMatrix(plan);
    const result = skeletonize(monitor, plan, matrix);
    drawn += matrix.samples ?? 0;
    if (!result) continue;
    try {
      const errorEstimate = estimateError(job, a, result.product, sides);
      return skeletonFactor(
        result,
        sides,
        { errorEstimate, ...(drawn > 0 && { samples: drawn }) },
        warningsOn(result, plan, errorEstimate),
      );
    } catch (error) {
      if (isShared(error)) result.product.release(job);
      throw error;
    }
  }
}

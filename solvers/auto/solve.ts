/** Iterates with a factor, checks the answer against the given matrix, and climbs to a better factor if need be. */
import { OUTCOMES } from "../krylov/iterate.js";
import type { Monitor } from "../monitor.js";
import { DEFAULT_MAX_ITERATIONS, DEFAULT_RTOL, type IterationOptions } from "../options.js";
import { ROUNDING_BACKWARD_ERROR, SINGULAR_RESIDUAL, type Accuracy, type Status } from "../report.js";
import { attempt, type Attempt } from "./attempt.js";
import type { ColumnBlock } from "./block-solve.js";
import type { Factorizer } from "./factorizer.js";

export interface BlockSolution {
  readonly accuracy: Accuracy;
  /** Whether some equations of small scale stay far from satisfied, though the residual hides it. */
  readonly uneven: boolean;
  /** Where the right-hand sides lie. */
  readonly x?: Float64Array[];
}

export function solveAndClimb(
  monitor: Monitor,
  factorizer: Factorizer,
  block: ColumnBlock,
  { rtol = DEFAULT_RTOL, maxIterations = DEFAULT_MAX_ITERATIONS }: IterationOptions,
): BlockSolution {
  // A least-squares problem always has a solution.
  const maybeSingular = factorizer.shape.rows <= factorizer.shape.columns;
  let [iterations, lostRank] = [0, false];
  let best: Attempt | undefined;
  const finish = (status: Status, { x, residual, backwardError, uneven }: Attempt): BlockSolution => ({
    accuracy: { status, iterations, residual, backwardError },
    uneven,
    x,
  });

  for (;;) {
    const factored = factorizer.factorize(monitor);
    const { canClimb } = factorizer;
    const goal = { rtol, canClimb, done: iterations, maxIterations };
    const result = monitor.time("solve", () => attempt(monitor, factored, block, goal));
    iterations += result.iterations;
    factorizer.record(result.status ? "solved" : OUTCOMES[result.stop], result.iterations, block.isFirst);
    if (result.status) return finish(result.status, result);

    if (!best || result.residual < best.residual) best = result;
    if (result.stop === "limit") return finish("not-converged", best);
    const atFloor = result.backwardError <= ROUNDING_BACKWARD_ERROR;
    const isRegular = result.residual < SINGULAR_RESIDUAL && factored.factor.perturbedPivots === 0;
    // No factor can do better than rounding, unless a near-singularity has blown x up.
    if (atFloor && (isRegular || !maybeSingular)) return finish("not-converged", result);
    lostRank ||= factorizer.foundDependence || (atFloor && result.residual >= SINGULAR_RESIDUAL);
    if (!canClimb && result.isIndefinite) {
      // Compression can hide from Cholesky that the matrix is indefinite. That is no fault of the user's options.
      factorizer.abandonCholesky(monitor.job);
      continue;
    }
    if (!canClimb) return finish(lostRank && maybeSingular ? "singular" : "not-converged", best);
    factorizer.climb(monitor.job);
  }
}

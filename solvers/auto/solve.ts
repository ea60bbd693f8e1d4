/** Iterates with a factor, checks the answer against the given matrix, and climbs to a better factor if need be. */
import type { IterationGoal, Stop } from "../krylov/iterate.js";
import { fromRoot, type Monitor } from "../monitor.js";
import { DEFAULT_MAX_ITERATIONS, DEFAULT_RTOL, type IterationOptions } from "../options.js";
import type { Accuracy, Status, StepOutcome } from "../report.js";
import { checkResidual, type Residual } from "../residual.js";
import { solveBlock, type ColumnBlock, type Factored } from "./block-solve.js";
import type { Factorizer } from "./factorizer.js";

const LONGEST_STALL = { exact: 10, compressed: 100 };
/** Each replaced pivot may cost an iteration, but a factor with more than a cycle's worth is better given up. */
const MOST_GRACE_FOR_PIVOTS = 48;
const ROUNDING_BACKWARD_ERROR = 4 * Number.EPSILON;
const LARGEST_ROUNDING_RESIDUAL = 1e-6;

const OUTCOMES: Record<Stop, StepOutcome> = {
  converged: "stagnated",
  stagnated: "stagnated",
  slow: "slow",
  limit: "iteration-limit",
};

interface Answer extends Residual {
  /** On rank 0. */
  readonly x?: Float64Array[];
}

/** The status of an answer that is good enough, or undefined. */
function accept(checks: readonly Residual[], rtol: number): Status | undefined {
  const above = checks.filter(({ residual }) => !(residual <= rtol));
  if (above.length === 0) return "converged";
  const atFloor = ({ residual, backwardError }: Residual): boolean =>
    residual <= LARGEST_ROUNDING_RESIDUAL && backwardError <= ROUNDING_BACKWARD_ERROR;
  return above.every(atFloor) ? "rounding-limited" : undefined;
}

/**
 * In iterations: a tighter factor, whose cost per entry grows with its fronts, and then its own iterations. It is a fit
 * to the gallery's problems. A clock would be nearer, but the answer would then depend on the layout.
 */
function costOfClimbing(entriesPerUnknown: number): number {
  return 15 + 3 * Math.sqrt(entriesPerUnknown);
}

function endurance(
  { system, factor, unknowns }: Factored,
  canClimb: boolean,
): Pick<IterationGoal, "patience" | "longestStall" | "grace"> {
  return {
    patience: canClimb ? costOfClimbing(factor.entries / unknowns) : Infinity,
    longestStall: factor.exact ? LONGEST_STALL.exact : LONGEST_STALL.compressed,
    grace: 2 * system.omittedRank + Math.min(factor.perturbedPivots, MOST_GRACE_FOR_PIVOTS),
  };
}

export function solveAndClimb(
  monitor: Monitor,
  factorizer: Factorizer,
  block: ColumnBlock,
  { rtol = DEFAULT_RTOL, maxIterations = DEFAULT_MAX_ITERATIONS }: IterationOptions,
): Accuracy & Answer {
  const { job } = monitor;
  let iterations = 0;
  let best: Answer | undefined;
  for (;;) {
    const factored = factorizer.factorize(monitor);
    const { canClimb } = factorizer;
    const { x, checks, stop, ...attempt } = monitor.time("solve", () => {
      const result = solveBlock(job, factored, block, {
        ...endurance(factored, canClimb),
        rtol,
        maxIterations: maxIterations - iterations,
        onIteration: (done, residual) => monitor.checkpoint({ phase: "solve", iteration: iterations + done, residual }),
      });
      const checks = fromRoot(job, () =>
        result.x!.map((x, c) => checkResidual(factorizer.given!.matrix, x, block.b![c])),
      );
      return { ...result, checks };
    });
    iterations += attempt.iterations;

    const worst = (field: keyof Residual): number => Math.max(...checks.map((check) => check[field]));
    const answer = { x, residual: worst("residual"), backwardError: worst("backwardError") };
    const status = accept(checks, rtol);
    const step = factorizer.steps[factorizer.steps.length - 1];
    step.iterations = attempt.iterations;
    step.outcome = status ? "solved" : OUTCOMES[stop];
    if (status) return { status, iterations, ...answer };

    if (!best || answer.residual < best.residual) best = answer;
    if (canClimb && stop !== "limit") {
      factorizer.climb(job);
      continue;
    }
    // A least-squares problem always has a solution. A replaced pivot of LU alone proves nothing.
    const { system, factor } = factored;
    const lostRank =
      (system.factorization === "qr" && factor.perturbedPivots > 0) || answer.backwardError <= ROUNDING_BACKWARD_ERROR;
    const singular = lostRank && factor.exact && stop !== "limit" && factorizer.shape.rows <= factorizer.shape.columns;
    return { status: singular ? "singular" : "not-converged", iterations, ...best };
  }
}

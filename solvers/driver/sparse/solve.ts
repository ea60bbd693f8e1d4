/** Iterates with a factor, checks the answer against the given matrix, and climbs to a better factor if need be. */
import type { Job } from "../../../runtime/index.js";
import type { Monitor } from "../../common/monitor.js";
import { DEFAULT_MAX_ITERATIONS, DEFAULT_RTOL, type IterationOptions } from "../../common/options.js";
import { LARGEST_ROUNDING_RESIDUAL, SINGULAR_RESIDUAL, type Accuracy, type Status } from "../../common/report.js";
import { OUTCOMES } from "../../krylov/iterate.js";
import { isAtFloor } from "../verdict/acceptance.js";
import { attempt, type Attempt } from "./attempt.js";
import type { ColumnBlock, Factored } from "./block-solve.js";
import { Doubt, findingsOn, type Findings } from "./doubts.js";
import type { Factorizer } from "./factorizer.js";
import type { Goal } from "./goals.js";

export interface BlockSolution {
  readonly accuracy: Accuracy;
  /** Of an answer that is accepted. */
  readonly findings?: Findings;
  /** Where the right-hand sides lie. */
  readonly x?: Float64Array[];
}

interface Accepted {
  readonly answer: Attempt;
  readonly findings: Findings;
  /** |b - Ax| over all columns, for an answer that is in doubt. */
  readonly misfit: number;
  /** Goes back to the factor that found it. */
  readonly descend: (job: Job) => void;
}

/** A tighter factor finds a longer x, which is worth having only if it fits better. */
const BETTER_FIT = 0.999;
/** An inexact factor of a singular matrix need have no small pivot, and may yet put most of x in the null space. */
const SUSPECT_GROWTH = 1e3;

function misfitOf(job: Job, { matrix }: Factored, { b }: ColumnBlock, { x }: Attempt): number {
  return matrix.check(job, (checker) =>
    Math.hypot(...x!.map((column, c) => checker.leastSquaresNorms(0, column, b![c]).residualNorm)),
  );
}

function better(earlier: Accepted | undefined, later: Accepted): Accepted {
  if (!earlier || later.findings.doubt === Doubt.none) return later;
  const isSurer = later.findings.doubt < earlier.findings.doubt;
  return later.misfit < (isSurer ? 1 / BETTER_FIT : BETTER_FIT) * earlier.misfit ? later : earlier;
}

function isSuspect({ system, factor }: Factored): boolean {
  return factor.perturbedPivots + factor.weakPivots > 0 || (system.factorization === "qr" && factor.exact);
}

/** A small |A'r| says nothing of the weakest directions, so QR is always examined. The others are if they falter, or x is long. */
function needsExamining({ system }: Factored, { status, stop, growth }: Attempt, canClimb: boolean): boolean {
  if (system.factorization === "qr") return status !== undefined || (!canClimb && stop !== "limit");
  return status === "converged" ? growth > SUSPECT_GROWTH : stop !== "limit";
}

/** An attempt, with the null space where that may matter. Seeking it costs about one more solve for each factor. */
function examinedAttempt(
  monitor: Monitor,
  factorizer: Factorizer,
  block: ColumnBlock,
  goal: Omit<Goal, "canClimb">,
): { factored: Factored; answer: Attempt } {
  const run = (factored: Factored, done: number): Attempt =>
    monitor.time("solve", () => attempt(monitor, factored, block, { ...goal, done, canClimb: factorizer.canClimb() }));
  let factored = factorizer.factorize(monitor);
  if (isSuspect(factored) || (factorizer.matrixTraits.mayFloat && factored.system.factorization !== "qr"))
    factored = factorizer.examine(monitor);
  const first = run(factored, goal.done);
  if (factored.nullSpace || !needsExamining(factored, first, factorizer.canClimb())) return { factored, answer: first };
  factored = factorizer.examine(monitor);
  if (factored.nullSpace!.dimension === 0) return { factored, answer: first };
  const second = run(factored, goal.done + first.iterations);
  const answer = first.status && !second.status ? { ...first, mayBeLong: true } : second;
  return { factored, answer: { ...answer, iterations: first.iterations + second.iterations } };
}

/** Beside an x with a huge part in the null space, any correction looks small. */
function isBlownUp({ nullSpace, shape }: Factored, answer: Attempt): boolean {
  const restsOnSettling =
    answer.status === "rounding-limited" && answer.residual > LARGEST_ROUNDING_RESIDUAL && isAtFloor(answer);
  if (!restsOnSettling || answer.isOutOfRange || shape.rows > shape.columns) return false;
  return !nullSpace?.isCounted || Boolean(answer.mayBeLong);
}

/** Whether no other factor could mend the failure. */
function isFinal({ factor, shape, isMatched }: Factored, answer: Attempt): boolean {
  if (answer.isOutOfRange) return !isMatched;
  const isRegular = answer.residual < SINGULAR_RESIDUAL && factor.perturbedPivots === 0 && !answer.mayBeLong;
  return isAtFloor(answer) && factor.exact && isRegular && shape.rows <= shape.columns;
}

export function solveAndClimb(
  monitor: Monitor,
  factorizer: Factorizer,
  block: ColumnBlock,
  { rtol = DEFAULT_RTOL, maxIterations = DEFAULT_MAX_ITERATIONS }: IterationOptions,
): BlockSolution {
  let [done, lostRank] = [0, false];
  let nearest: Attempt | undefined;
  let accepted: Accepted | undefined;
  const finish = (status: Status, { x, residual, backwardError }: Attempt): BlockSolution => ({
    accuracy: { status, iterations: done, residual, backwardError },
    findings: accepted?.findings,
    x,
  });

  for (;;) {
    const { factored, answer: found } = examinedAttempt(monitor, factorizer, block, { rtol, done, maxIterations });
    const answer = isBlownUp(factored, found) ? { ...found, status: undefined, mayBeLong: true } : found;
    done += answer.iterations;
    const findings = answer.status && findingsOn(factored, answer, rtol);
    if (findings) {
      const misfit = findings.doubt === Doubt.none ? 0 : misfitOf(monitor.job, factored, block, answer);
      accepted = better(accepted, { answer, findings, misfit, descend: factorizer.mark() });
    }
    const canClimb = factorizer.canClimb(answer) && done < maxIterations;
    const isDone = findings
      ? findings.doubt === Doubt.none || !canClimb || isSettledAsCanBe(factored, findings)
      : answer.stop === "limit" || isFinal(factored, answer) || !(canClimb || answer.isIndefinite);
    factorizer.record(findings && isDone ? "solved" : OUTCOMES[answer.stop], answer.iterations, block.isFirst);
    if (!nearest || answer.residual < nearest.residual) nearest = answer;
    lostRank ||= Boolean(answer.isOutOfRange) || (isAtFloor(answer) && answer.residual >= SINGULAR_RESIDUAL);

    if (!isDone) {
      // Compression can hide from Cholesky that the matrix is indefinite. That is no fault of the user's options.
      if (canClimb) factorizer.climb(monitor.job, answer);
      else factorizer.abandonCholesky(monitor.job);
    } else if (accepted) {
      if (!findings) accepted.descend(monitor.job);
      return finish(accepted.answer.status!, accepted.answer);
    } else {
      // A least-squares problem always has a solution.
      const isSingular = lostRank && factored.shape.rows <= factored.shape.columns;
      return finish(
        isSingular && (answer.isOutOfRange || answer.stop !== "limit") ? "singular" : "not-converged",
        nearest,
      );
    }
  }
}

/** With a sound and exact factor, what is left of doubt is the problem's own. */
function isSettledAsCanBe({ system, factor }: Factored, { doubt }: Findings): boolean {
  return doubt === Doubt.unsettled && factor.exact && system.omittedRank === 0;
}

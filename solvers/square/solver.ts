/** A square system with its factor. Every thread of every rank has one, and they make the same calls. */
import type { SparseMatrix } from "../../matrix/types.js";
import type { Job } from "../../runtime/index.js";
import type { Stop } from "../krylov/iterate.js";
import { fromRoot, type Monitor } from "../monitor.js";
import { DEFAULT_MAX_ITERATIONS, DEFAULT_RTOL, type IterationOptions, type MethodOptions } from "../options.js";
import type { Accuracy, LevelReport, Status, StepOutcome, StepReport } from "../report.js";
import { checkResidual, type Residual } from "../residual.js";
import { chooseDepth } from "../spand/depth.js";
import type { SpandFactor } from "../spand/factor.js";
import { factorLevels } from "../spand/factorize.js";
import { balancingDeterminant, traitsOf } from "./balance.js";
import { applyToBlock, solveBlock, type ColumnBlock } from "./block-solve.js";
import { Ladder, type Rung, type Traits } from "./ladder.js";
import { distribute, kernelsOf, type Given, type System } from "./system.js";

/** About what a tighter factor and its iterations cost, in iterations. */
const PATIENCE = 60;
const ROUNDING_BACKWARD_ERROR = 4 * Number.EPSILON;
const LARGEST_ROUNDING_RESIDUAL = 1e-6;

const OUTCOMES: Record<Stop, StepOutcome> = {
  converged: "stagnated",
  stagnated: "stagnated",
  slow: "slow",
  limit: "iteration-limit",
};

/** The status of an answer that is good enough, or undefined. */
function accept(checks: readonly Residual[], rtol: number, stop: Stop): Status | undefined {
  const above = checks.filter(({ residual }) => !(residual <= rtol));
  if (above.length === 0) return "converged";
  const atFloor = ({ residual, backwardError }: Residual): boolean =>
    residual <= LARGEST_ROUNDING_RESIDUAL && backwardError <= ROUNDING_BACKWARD_ERROR;
  return stop !== "limit" && above.every(atFloor) ? "rounding-limited" : undefined;
}

export class SquareSolver {
  /** The factorizations that were tried on the present values. */
  steps: StepReport[] = [];
  levels: LevelReport[] = [];
  private readonly ladder: Ladder;
  private readonly unknowns: number;
  private traits: Traits | undefined;
  private rung: Rung | undefined;
  private system: System | undefined;
  /** Whether `system` holds the present values. */
  private systemIsCurrent: boolean = false;
  private factor: SpandFactor | undefined;

  constructor(
    job: Job,
    private given: Given | undefined,
    private readonly options: MethodOptions,
  ) {
    this.ladder = new Ladder(options);
    this.unknowns = job.broadcast(given?.matrix.rows);
  }

  /** Takes new values on the same pattern, on rank 0. They are factored when next needed, with the same partition. */
  setValues(job: Job, matrix: SparseMatrix | undefined): void {
    this.release(job);
    this.given &&= { ...this.given, matrix: matrix! };
    [this.traits, this.systemIsCurrent, this.steps] = [undefined, false, []];
  }

  /** Factors, unless that is done. */
  factorize(monitor: Monitor): { system: System; factor: SpandFactor } {
    if (!this.traits) {
      this.traits = monitor.time("partition", () => fromRoot(monitor.job, () => traitsOf(this.given!.matrix)));
      this.rung = this.rung ? this.ladder.resume(this.rung, this.traits) : this.ladder.first(this.traits);
    }
    while (!this.factor) {
      const rung = this.rung!;
      this.factor = this.tryRung(monitor, rung);
      if (!this.factor) this.rung = this.ladder.afterBreakdown(rung);
    }
    return { system: this.system!, factor: this.factor };
  }

  /** Iterates to `rtol`, and climbs to a better factor where the present one will not do. */
  solve(monitor: Monitor, block: ColumnBlock, options: IterationOptions): Accuracy & { x?: Float64Array[] } {
    const { job } = monitor;
    const { rtol = DEFAULT_RTOL, maxIterations = DEFAULT_MAX_ITERATIONS } = options;
    let iterations = 0;
    let best: (Residual & { x?: Float64Array[] }) | undefined;
    for (;;) {
      const factored = this.factorize(monitor);
      const { system, factor } = factored;
      const next = system.outdated ? this.rung : this.ladder.above(this.rung!, factor);
      const attempt = monitor.time("solve", () => {
        const result = solveBlock(job, factored, block, {
          rtol,
          maxIterations: maxIterations - iterations,
          patience: next ? PATIENCE : Infinity,
          onIteration: (done, residual) =>
            monitor.checkpoint({ phase: "solve", iteration: iterations + done, residual }),
        });
        const checks = fromRoot(job, () => result.x!.map((x, c) => checkResidual(this.given!.matrix, x, block.b![c])));
        return { ...result, checks };
      });
      iterations += attempt.iterations;

      const worst = (field: keyof Residual): number => Math.max(...attempt.checks.map((check) => check[field]));
      const answer = { x: attempt.x, residual: worst("residual"), backwardError: worst("backwardError") };
      const status = accept(attempt.checks, rtol, attempt.stop);
      const step = this.steps[this.steps.length - 1];
      step.iterations = attempt.iterations;
      step.outcome = status ? "solved" : OUTCOMES[attempt.stop];
      if (status) return { status, iterations, ...answer };

      if (!best || answer.residual < best.residual) best = answer;
      if (!next || attempt.stop === "limit") {
        const lostRank = factor.perturbedPivots > 0 || answer.backwardError <= ROUNDING_BACKWARD_ERROR;
        const singular = factor.exact && attempt.stop !== "limit" && lostRank;
        return { status: singular ? "singular" : "not-converged", iterations, ...best };
      }
      this.release(job);
      this.rung = next;
    }
  }

  applyInverse(monitor: Monitor, block: ColumnBlock): Float64Array[] | undefined {
    const { system, factor } = this.factorize(monitor);
    return applyToBlock(monitor.job, system, factor, block);
  }

  /** Of the factor, and so of the matrix where that is exact. On rank 0. */
  logDeterminant(monitor: Monitor): { sign: number; log: number } | undefined {
    const { system, factor } = this.factorize(monitor);
    if (!system.balancing) return undefined;
    const balancing = balancingDeterminant(system.balancing);
    return { sign: factor.determinant.sign * balancing.sign, log: factor.determinant.log - balancing.log };
  }

  /** Frees the factor. */
  release(job: Job): void {
    this.factor?.release(job);
    this.factor = undefined;
  }

  private tryRung(monitor: Monitor, rung: Rung): SpandFactor | undefined {
    const { job } = monitor;
    const { depth, firstSparsified } = chooseDepth(this.unknowns, this.options.skip);
    const previous = this.system;
    if (!previous || !this.systemIsCurrent || previous.definite !== rung.definite || previous.outdated) {
      monitor.checkpoint({ phase: "partition" });
      const how = { traits: this.traits!, definite: rung.definite, depth, previous, keepOrder: !this.systemIsCurrent };
      this.system = monitor.time("partition", () => distribute(job, this.given, how));
      this.systemIsCurrent = true;
    }

    const levels: LevelReport[] = [];
    const announce = (): void =>
      monitor.checkpoint({ phase: "factor", level: levels.length, levels: depth + 1, tol: rung.tol });
    announce();
    const factor = monitor.time("factor", () =>
      factorLevels({ ...this.system!, ...rung, firstSparsified, job, kernels: kernelsOf(job) }, (level) => {
        levels.push(level);
        announce();
      }),
    );
    this.levels = levels;
    this.steps.push({
      method: "spand",
      factorization: rung.definite ? "cholesky" : "lu",
      krylov: rung.definite ? "cg" : "gmres",
      tol: rung.tol,
      outcome: factor ? "factored" : "not-definite",
      iterations: 0,
      factorEntries: factor?.entries ?? 0,
      perturbedPivots: factor?.perturbedPivots ?? 0,
    });
    return factor;
  }
}

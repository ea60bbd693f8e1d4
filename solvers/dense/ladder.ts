/** The factors that are tried for a dense matrix, and what came of each. */
import { InputError } from "../../matrix/errors.js";
import type { Job } from "../../runtime/index.js";
import { cg } from "../krylov/cg.js";
import { gmres } from "../krylov/gmres.js";
import type { KrylovMethod } from "../krylov/space.js";
import type { Monitor } from "../monitor.js";
import type { AnyMethodOptions } from "../options.js";
import type { StepOutcome, StepReport } from "../report.js";
import type { Reader, Writer } from "../store/types.js";
import type { DenseFactor, DenseMethod, FactorFacts } from "./method.js";
import { DENSE_METHODS, type DenseMethodName } from "./methods.js";
import type { DenseOperator } from "./operator.js";

const TIGHTENING = 1e-3;
/** Below it, the next tolerance is 0: as far as rounding allows. */
const TIGHTEST_TOL = 1e-13;

export class Ladder {
  private factor: DenseFactor | undefined;
  private tried: StepReport[] = [];

  constructor(
    readonly a: DenseOperator,
    private readonly name: DenseMethodName,
    private readonly method: DenseMethod,
    private readonly options: AnyMethodOptions,
  ) {}

  /** The last is that of the factor in use. */
  get steps(): readonly StepReport[] {
    return this.tried.map((step) => ({ ...step }));
  }

  get krylov(): KrylovMethod {
    return this.step.krylov === cg.name ? cg : gmres;
  }

  get canTighten(): boolean {
    const { method, tol, maxRank } = this.options;
    const isCompressed = this.factor!.facts.levels.length > 1;
    return method === "auto" && tol === undefined && maxRank === undefined && this.step.tol > 0 && isCompressed;
  }

  current(monitor: Monitor): DenseFactor {
    return this.factor ?? this.factorize(monitor, this.options.tol ?? DENSE_METHODS[this.name].defaultTol);
  }

  /** `isFresh` starts the count anew, for another solve with the same factor. */
  record(outcome: StepOutcome, iterations: number, isFresh: boolean): void {
    const { step } = this;
    step.outcome = outcome;
    step.iterations = isFresh ? iterations : Math.max(step.iterations, iterations);
  }

  /** A definite factor does not make the matrix so. GMRES needs neither to be. */
  leaveCg(): void {
    this.tried.push({ ...this.step, krylov: gmres.name, outcome: "factored", iterations: 0 });
  }

  /** Returns why not, if the method refuses. The factor in use then stays. */
  tighten(monitor: Monitor): string | undefined {
    const tol = Number((this.step.tol * TIGHTENING).toPrecision(1));
    try {
      this.factorize(monitor, tol < TIGHTEST_TOL ? 0 : tol);
      return undefined;
    } catch (error) {
      if (error instanceof InputError) return `no tighter factor could be made: ${error.message}`;
      throw error;
    }
  }

  save(job: Job, writer: Writer): void {
    writer.put("step", { ...this.step, outcome: "factored", iterations: 0 });
    writer.put("facts", this.factor!.facts);
    this.factor!.save(job, writer.section("factor"));
  }

  restore(job: Job, reader: Reader): void {
    this.tried = [{ ...reader.get<StepReport>("step") }];
    this.factor = this.method.load(job, reader.section("factor"), this.a, reader.get<FactorFacts>("facts"));
  }

  release(job: Job): void {
    this.factor?.release(job);
    this.factor = undefined;
  }

  private get step(): StepReport {
    return this.tried[this.tried.length - 1];
  }

  private factorize(monitor: Monitor, tol: number): DenseFactor {
    const { job } = monitor;
    const factor = monitor.time("factor", () => this.method.factorize(monitor, this.a, { ...this.options, tol }));
    try {
      this.a.check(job);
    } catch (error) {
      factor.release(job);
      throw error;
    }
    this.release(job);
    const { factorization, definite, entries, perturbedPivots } = factor.facts;
    const krylov = (definite ? cg : gmres).name;
    this.tried.push({
      method: this.name,
      factorization,
      krylov,
      tol,
      outcome: "factored",
      iterations: 0,
      factorEntries: entries,
      perturbedPivots,
    });
    return (this.factor = factor);
  }
}

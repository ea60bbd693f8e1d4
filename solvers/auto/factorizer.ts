/** A matrix, and its factor at the present rung of the ladder. Every thread of every rank makes the same calls. */
import { LARGEST_DENSE_FACTOR } from "../../partition/column-graph.js";
import type { Job } from "../../runtime/index.js";
import { collectGarbage } from "../in-place/garbage.js";
import { entriesOfGiven, gatherWarning, GivenMatrix, sizeOfGiven } from "../in-place/given-matrix.js";
import { NeedsWhole } from "../in-place/slab.js";
import { chooseDepth } from "../levels/depth.js";
import { SPARSE_METHODS, type SparseMethod, type SparseMethodName } from "../methods.js";
import type { Monitor } from "../monitor.js";
import type { MethodOptions } from "../options.js";
import type { LevelReport, StepOutcome, StepReport } from "../report.js";
import type { Reader, StepStore, StoredLevels, Writer } from "../store/types.js";
import type { Factor, Given, System, SystemMaker } from "../system.js";
import type { Factored } from "./block-solve.js";
import { Ladder, type Rung, type Traits } from "./ladder.js";

/** The code of the methods that may be needed. */
export type Makers = Partial<Record<SparseMethodName, SystemMaker>>;

/** Where a saved factor stands on the ladder. */
interface SavedStep {
  readonly rung: Rung;
  readonly traits: Traits;
  readonly levels: number;
}

export class Factorizer {
  /** The factorizations that were tried on the present values, and the levels of the last. */
  steps: StepReport[] = [];
  levels: LevelReport[] = [];
  readonly shape: { rows: number; columns: number };
  readonly warnings: Set<string> = new Set();
  private matrix: GivenMatrix;
  private readonly ladder: Ladder;
  private readonly tree: ReturnType<typeof chooseDepth>;
  private traits: Traits | undefined;
  private rung: Rung | undefined;
  private system: System | undefined;
  /** Whether `system` holds the present values, and holds them balanced as the rung needs. */
  private systemState: "current" | "old values" | "outdated" = "old values";
  /** A system that was read lacks what partitioning knew, so the next cannot start from it. */
  private isSystemRead: boolean = false;
  private factor: Factor | undefined;

  constructor(
    job: Job,
    given: Given | undefined,
    private readonly options: MethodOptions,
    private readonly makers: Makers,
    private checkpoint?: { step(job: Job, rung: Rung): StepStore },
  ) {
    this.ladder = new Ladder(options);
    this.matrix = new GivenMatrix(given);
    this.shape = sizeOfGiven(job, given);
    const { rows, columns } = this.shape;
    const { method = "auto", skip } = options;
    const isSpand = rows === columns && (method === "auto" || method === "spand");
    const entries = isSpand ? entriesOfGiven(job, given) : undefined;
    this.tree = chooseDepth(Math.min(rows, columns), { skip, entries });
  }

  /** Takes new values on the same pattern. They are factored when next needed, with the same partition. */
  setValues(job: Job, given: Given | undefined): void {
    this.release(job);
    this.matrix = this.matrix.succeededBy(job, given);
    [this.traits, this.systemState, this.steps] = [undefined, "old values", []];
    this.checkpoint = undefined;
  }

  /** Factors, unless that is done. */
  factorize(monitor: Monitor): Factored {
    if (!this.traits) {
      this.traits = monitor.time("partition", () => this.matrix.traits(monitor.job));
      this.rung = this.rung ? this.ladder.resume(this.rung, this.traits) : this.ladder.first(this.traits);
    }
    while (!this.factor) {
      const store = this.checkpoint && monitor.time("read", () => this.checkpoint!.step(monitor.job, this.rung!));
      try {
        this.factor = this.tryRung(monitor, this.rung!, store);
      } finally {
        store?.close?.();
      }
      if (!this.factor) this.rung = this.ladder.afterBreakdown(this.rung!);
    }
    return { system: this.system!, factor: this.factor, matrix: this.matrix, unknowns: this.shape.columns };
  }

  /** Writes the present factor. */
  save(job: Job, writer: Writer): void {
    writer.put("step", { rung: this.rung!, traits: this.traits!, levels: this.levels.length } satisfies SavedStep);
    this.system!.save(job, writer.section("system"));
    this.factor!.save(job, (level) => writer.section(`level ${level}`));
  }

  restore(monitor: Monitor, reader: Reader): void {
    const { rung, traits, levels: count } = reader.get<SavedStep>("step");
    [this.rung, this.traits] = [rung, traits];
    const levels: StoredLevels = { count, level: (index) => reader.section(`level ${index}`), remainder: () => reader };
    this.factor = this.tryRung(monitor, rung, { system: reader.section("system"), levels: () => levels });
  }

  /** Notes what a block made of the present factor. A later block of a solve does not hide the failure of an earlier. */
  record(outcome: StepOutcome, iterations: number, isFirst: boolean): void {
    const step = this.steps[this.steps.length - 1];
    if (isFirst || step.outcome === "factored" || step.outcome === "solved")
      Object.assign(step, { outcome, iterations });
  }

  /** Whether the present factor shows the matrix to be of less than full rank. */
  get foundDependence(): boolean {
    return this.rung!.factorization === "qr" && this.factor!.exact && this.factor!.perturbedPivots > 0;
  }

  /** Whether there is anything better to try than the present factor. */
  get canClimb(): boolean {
    return this.system!.outdated || this.above() !== undefined;
  }

  climb(job: Job): void {
    if (this.system!.outdated) this.systemState = "outdated";
    else this.moveTo(this.above()!);
    this.release(job);
  }

  /** Goes on as if the present factorization had broken down. */
  abandonCholesky(job: Job): void {
    this.steps[this.steps.length - 1].outcome = "not-definite";
    this.moveTo(this.ladder.afterBreakdown(this.rung!));
    this.release(job);
  }

  /** Returns what undoes any climbing from here on, for a solve that it did not help. */
  mark(): (job: Job) => void {
    const start = this.rung!;
    return (job) => {
      if (this.rung === start) return;
      this.moveTo(start);
      this.release(job);
    };
  }

  /** Frees the factor. */
  release(job: Job): void {
    this.factor?.release(job);
    this.factor = undefined;
  }

  private above(): Rung | undefined {
    const isSmall = Math.min(this.shape.rows, this.shape.columns) <= LARGEST_DENSE_FACTOR;
    return this.ladder.above(this.rung!, this.factor!, isSmall && this.system!.omittedRank > 0);
  }

  private moveTo(rung: Rung): void {
    const { withDenseRows, withoutMatching } = this.rung!;
    if (rung.withDenseRows !== withDenseRows || rung.withoutMatching !== withoutMatching) this.system = undefined;
    this.rung = rung;
  }

  private methodOf({ factorization }: Rung): SparseMethodName {
    const { method = "auto" } = this.options;
    if (method !== "auto") return method;
    return factorization === "qr" ? "spaqr" : "spand";
  }

  private makeSystem(job: Job, rung: Rung, saved?: Reader): System {
    const method: SparseMethod = SPARSE_METHODS[this.methodOf(rung)];
    try {
      if (method.needsWhole && this.matrix.isInPlace) throw new NeedsWhole(`${method.title} partitions on one rank`);
      return this.makers[this.methodOf(rung)]!(job, this.matrix.forMethods, {
        rung,
        options: this.options,
        symmetric: this.traits!.symmetric,
        depth: this.tree.depth,
        previous: this.isSystemRead ? undefined : this.system,
        keepOrder: this.systemState === "old values",
        saved,
        warn: (warning) => this.warnings.add(warning),
      });
    } catch (error) {
      if (!(error instanceof NeedsWhole)) throw error;
      this.warnings.add(gatherWarning(error.message));
      this.matrix.gather(job, error.message);
      return this.makeSystem(job, rung, saved);
    }
  }

  private distribute(job: Job, rung: Rung, store?: StepStore): System {
    const system = this.makeSystem(job, rung, store?.system);
    if (this.matrix.isInPlace) collectGarbage(this.matrix.slab!.matrix.values.length);
    this.isSystemRead = store?.system !== undefined;
    if (!this.isSystemRead) store?.saveSystem?.((writer) => system.save(job, writer));
    return system;
  }

  private tryRung(monitor: Monitor, rung: Rung, store?: StepStore): Factor | undefined {
    if (this.systemState !== "current" || this.system?.factorization !== rung.factorization) {
      monitor.progress({ phase: "partition" });
      this.system = monitor.time("partition", () => this.distribute(monitor.job, rung, store));
      this.systemState = "current";
    }
    rung = this.rung = this.ladder.suit(rung, this.system.firstTol);
    const stored = store?.levels();
    const system = this.system;
    const levels: LevelReport[] = [];
    const tolerance = rung.tol < 1 ? { tol: rung.tol } : {}; // 1 stands for none.
    const announce = (): void =>
      monitor.progress({ phase: "factor", level: levels.length, levels: system.mostLevels, ...tolerance });
    announce();
    const onLevel = (level: LevelReport): void => {
      levels.push(level);
      announce();
    };
    const options = { ...rung, firstSparsified: this.tree.firstSparsified, mayBeSingle: this.ladder.climbs };
    const factor = monitor.time("factor", () => system.factorize(monitor.job, options, { onLevel, stored }));
    this.levels = levels;
    this.steps.push({
      method: this.methodOf(rung),
      factorization: rung.factorization,
      krylov: system.krylov.name,
      ...tolerance,
      ...(this.options.maxRank !== undefined && { maxRank: this.options.maxRank }),
      outcome: factor ? "factored" : "not-definite",
      iterations: 0,
      factorEntries: factor?.entries ?? 0,
      perturbedPivots: factor?.perturbedPivots ?? 0,
      ...(system.preservedVectors ? { preservedVectors: system.preservedVectors } : {}),
      ...(stored && { storedLevels: stored.count }),
    });
    return factor;
  }
}

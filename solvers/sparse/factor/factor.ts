/** The factor of any family of methods. It is applied by a sweep up the stages of its plan, and one down. */
import { reversed } from "../../../partition/exchange/transfer.js";
import type { Job } from "../../../runtime/index.js";
import type { Width } from "../../blocks/element-heap.js";
import { rowRange } from "../../blocks/views.js";
import { freeSlots } from "../../distributed/mailbox.js";
import { sumOverlap } from "../../distributed/overlap.js";
import { allocateVector, columnOf, exchangeColumns, freeVectors, type Vector } from "../../distributed/vector.js";
import type { Writer } from "../../store/types.js";
import { Count } from "../levels/tally.js";
import type { AnyContext, AnyLevel, Family } from "./family.js";
import type { Runs, SweepPlan, SweepStage } from "./sweep-plan.js";
import type { Factor, PivotCounts } from "./system.js";

/** The words of one column, of which an entry has `width`. */
type Column = Record<"x" | "y" | "work", Float64Array>;

function addLinked({ first, source, target, length }: Runs, domain: number, work: Float64Array, width: Width): void {
  for (let run = first[domain]; run < first[domain + 1]; run++) {
    const from = width * source[run];
    const to = width * target[run];
    for (let i = 0, n = width * length[run]; i < n; i++) work[to + i] += work[from + i];
  }
}

function copyToLinked({ first, source, target, length }: Runs, domain: number, work: Float64Array, width: Width): void {
  for (let run = first[domain]; run < first[domain + 1]; run++) {
    const to = width * source[run];
    const from = width * target[run];
    for (let i = 0, n = width * length[run]; i < n; i++) work[to + i] = work[from + i];
  }
}

function load({ places, scaling, owned }: SweepPlan, domain: number, { x, work }: Column, width: Width): void {
  const scale = scaling.row;
  const half = width - 1;
  for (let run = places.first[domain]; run < places.first[domain + 1]; run++) {
    const first = width * places.source[run];
    const end = first + width * places.length[run];
    const shift = width * places.target[run] - first;
    if (owned) for (let i = first; i < end; i++) work[i + shift] = owned[i >> half] * scale[i >> half] * x[i];
    else for (let i = first; i < end; i++) work[i + shift] = scale[i >> half] * x[i];
  }
}

function unload({ places, scaling }: SweepPlan, domain: number, { work, y }: Column, width: Width): void {
  const scale = scaling.column;
  const half = width - 1;
  for (let run = places.first[domain]; run < places.first[domain + 1]; run++) {
    const first = width * places.source[run];
    const shift = width * places.target[run] - first;
    for (let i = first, end = first + width * places.length[run]; i < end; i++)
      y[i] = scale[i >> half] * work[i + shift];
  }
}

export class HierarchicalFactor<C extends AnyContext, L extends AnyLevel> implements Factor {
  readonly entries: number;
  readonly perturbedPivots: number;
  readonly pivots: PivotCounts;
  readonly exact: boolean;
  readonly determinant: Factor["determinant"];
  private readonly plan: SweepPlan;

  constructor(
    private readonly context: C,
    private readonly family: Family<C, L>,
    private readonly levels: readonly L[],
  ) {
    const total = (count: Count): number => levels.reduce((sum, level) => sum + level.tally.total(count), 0);
    this.entries = context.heap.width * total(Count.entries);
    this.perturbedPivots = total(Count.perturbed);
    this.pivots = {
      negative: total(Count.negative),
      weak: total(Count.weak),
      weakNegative: total(Count.weakNegative),
      delayed: total(Count.delayed),
    };
    this.exact = levels.every((level) => level.isExact);
    this.determinant = {
      sign: total(Count.signChanges) % 2 === 0 ? 1 : -1,
      log: total(Count.logDeterminant),
      phase: total(Count.phase),
    };
    this.plan = family.planSweeps(context, levels);
  }

  applyInverse(job: Job, x: Vector, y: Vector): void {
    const { plan } = this;
    const { stages, overlap } = plan;
    const { width } = this.context.heap;
    const work = allocateVector(job, width * plan.rows, x.columns);
    const columns = Array.from({ length: x.columns }, (_, c) => ({
      x: columnOf(job, x, c),
      y: columnOf(job, y, c),
      work: columnOf(job, work, c),
    }));

    for (const stage of stages) {
      job.trace.level(stage.level);
      exchangeColumns(job, work, stage.halo, width);
      job.forEach("forward sweep", stage.start.length - 1, (domain) => {
        for (const column of columns) {
          if (stage.clears) column.work.fill(0, width * stage.start[domain], width * stage.start[domain + 1]);
          if (stage === stages[0]) load(plan, domain, column, width);
          addLinked(stage.links, domain, column.work, width);
        }
        this.takeSteps("forward", stage, domain, work);
      });
    }
    job.trace.level(undefined);
    if (overlap) sumOverlap(job, overlap, work, width);
    for (const stage of stages.toReversed()) {
      job.trace.level(stage.level);
      job.forEach("backward sweep", stage.start.length - 1, (domain) => {
        this.takeSteps("backward", stage, domain, work);
        for (const column of columns) {
          copyToLinked(stage.links, domain, column.work, width);
          if (stage === stages[0]) unload(plan, domain, column, width);
        }
      });
      exchangeColumns(job, work, reversed(stage.halo), width);
    }
    job.trace.level(undefined);
    freeVectors(job, [work]);
  }

  save(job: Job, writerOf: (level: number) => Writer): void {
    const context = { ...this.context, job };
    for (const level of this.levels) this.family.snapshots.saveLevel(context, level, writerOf(level.index));
  }

  release(job: Job): void {
    job.once(() => {
      for (const table of this.levels.flatMap((level) => level.factorTables)) freeSlots(this.context, table);
      freeSlots(this.context, this.plan.blocks);
    });
  }

  private takeSteps(direction: "forward" | "backward", stage: SweepStage, domain: number, work: Vector): void {
    const { start, tables } = stage;
    const segment = rowRange(this.context.heap.inElements(work), start[domain], start[domain + 1] - start[domain]);
    for (let i = 0; i < tables.length; i++) {
      const { at, count } = tables[direction === "forward" ? i : tables.length - 1 - i];
      if (count[domain] > 0) this.context.kernels.sweep(direction, at[domain], count[domain], segment);
    }
  }
}

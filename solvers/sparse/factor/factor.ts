/**
 * Applies a factor. On the way up, a vector is kept unassembled like the matrix: each domain holds a term of the
 * values on its boundary, and needs nothing but its children's. One exchange then sums the fine unknowns of all levels.
 * On the way down, each domain gets its boundary values from its parent.
 */
import { block, type Block, type Kernels } from "../../../kernels/index.js";
import { reversed } from "../../../partition/exchange/transfer.js";
import type { Job } from "../../../runtime/index.js";
import { freeSlots, type Slots } from "../../distributed/mailbox.js";
import { sumOverlap } from "../../distributed/overlap.js";
import { allocateVector, columnOf, exchangeColumns, freeVectors, type Vector } from "../../distributed/vector.js";
import type { Writer } from "../../store/types.js";
import type { Context, Scaling } from "../levels/context.js";
import type { Level } from "../levels/level.js";
import { Count } from "../levels/tally.js";
import { saveLevel } from "./snapshot.js";
import { planSweeps, type LevelPlan, type SweepPlan } from "./sweep-plan.js";
import type { Factor } from "./system.js";

/** The steps of this rank's domains on one level. */
interface Steps extends LevelPlan {
  readonly eliminationsAt: Slots;
  readonly eliminationCount: Slots;
}

function takeFromChildren(steps: Steps, domain: number, work: Float64Array): void {
  work.fill(0, steps.start[domain], steps.start[domain + 1]);
  for (let link = steps.firstLink[domain]; link < steps.firstLink[domain + 1]; link++) {
    const child = steps.childRow[link];
    const parent = steps.parentRow[link];
    for (let i = 0, length = steps.linkLength[link]; i < length; i++) work[parent + i] += work[child + i];
  }
}

function giveToChildren(steps: Steps, domain: number, work: Float64Array): void {
  for (let link = steps.firstLink[domain]; link < steps.firstLink[domain + 1]; link++) {
    const child = steps.childRow[link];
    const parent = steps.parentRow[link];
    for (let i = 0, length = steps.linkLength[link]; i < length; i++) work[child + i] = work[parent + i];
  }
}

export class HierarchicalFactor implements Factor {
  readonly entries: number;
  readonly perturbedPivots: number;
  readonly weakPivots: number;
  readonly exact: boolean;
  readonly determinant: Factor["determinant"];

  private readonly kernels: Kernels;
  private readonly scaling: Scaling;
  private readonly owned: Uint8Array;
  private readonly fine: SweepPlan["fine"];
  private readonly steps: readonly Steps[];
  private readonly tables: readonly Slots[];

  constructor(
    private readonly context: Context,
    private readonly levels: readonly Level[],
  ) {
    const total = (count: Count): number => levels.reduce((sum, level) => sum + level.tally.total(count), 0);
    this.entries = total(Count.entries);
    this.perturbedPivots = total(Count.perturbed);
    this.weakPivots = total(Count.weak);
    // QR may have dropped rows even where it kept every unknown.
    const keptAll = ({ trailing, elements }: Level): boolean =>
      context.factorization !== "qr" && trailing.size.every((kept, p) => kept === elements.size[p]);
    this.exact = levels.every((level) => !level.isSingle && (!level.sparsified || keptAll(level)));
    this.determinant = { sign: total(Count.signChanges) % 2 === 0 ? 1 : -1, log: total(Count.logDeterminant) };

    const plan = planSweeps(context, levels);
    this.kernels = context.kernels;
    this.scaling = context.scaling;
    this.owned = context.layout.unknowns.owned;
    this.fine = plan.fine;
    this.steps = levels.map(({ stepsAt, stepCount, first, end }, index) => ({
      ...plan.levels[index],
      eliminationsAt: stepsAt.subarray(first, end),
      eliminationCount: stepCount.subarray(first, end),
    }));
    this.tables = levels.flatMap((level) => [level.stepsAt, level.basisAt]);
  }

  applyInverse(job: Job, x: Vector, y: Vector): void {
    const work = allocateVector(job, this.fine.rows, x.columns);
    const columns = Array.from({ length: x.columns }, (_, c) => ({
      x: columnOf(job, x, c),
      y: columnOf(job, y, c),
      work: columnOf(job, work, c),
    }));

    this.steps.forEach((steps, level) => {
      job.trace.level(level);
      exchangeColumns(job, work, steps.upward);
      job.forEach("forward sweep", steps.eliminationsAt.length, (domain) => {
        for (const column of columns) {
          if (level > 0) takeFromChildren(steps, domain, column.work);
          else this.load(column.x, column.work, steps.start[domain], steps.start[domain + 1]);
        }
        this.sweep("forward", steps, domain, work);
      });
    });
    job.trace.level(undefined);
    sumOverlap(job, this.fine, work);
    for (let level = this.steps.length - 1; level >= 0; level--) {
      const steps = this.steps[level];
      job.trace.level(level);
      job.forEach("backward sweep", steps.eliminationsAt.length, (domain) => {
        this.sweep("backward", steps, domain, work);
        for (const column of columns) {
          if (level > 0) giveToChildren(steps, domain, column.work);
          else this.unload(column.work, column.y, steps.start[domain], steps.start[domain + 1]);
        }
      });
      exchangeColumns(job, work, reversed(steps.upward));
    }
    job.trace.level(undefined);
    freeVectors(job, [work]);
  }

  save(job: Job, writerOf: (level: number) => Writer): void {
    for (const level of this.levels) saveLevel({ ...this.context, job }, level, writerOf(level.index));
  }

  release(job: Job): void {
    job.once(() => {
      for (const table of this.tables) freeSlots(job, table);
      for (const steps of this.steps) job.heap.free(steps.changesBlock);
    });
  }

  private sweep(direction: "forward" | "backward", steps: Steps, domain: number, work: Vector): void {
    const rows = steps.start[domain + 1] - steps.start[domain];
    const front: Block = block(work.at + steps.start[domain], rows, work.columns, work.stride);
    const run = (at: Slots, count: Slots): void => {
      if (count[domain] > 0) this.kernels.sweep(direction, at[domain], count[domain], front);
    };
    if (direction === "forward") run(steps.eliminationsAt, steps.eliminationCount);
    run(steps.changesAt, steps.changeCount);
    if (direction === "backward") run(steps.eliminationsAt, steps.eliminationCount);
  }

  /** Only one of an unknown's places takes its value, so that they sum to it. */
  private load(x: Float64Array, work: Float64Array, first: number, end: number): void {
    const { owned, scaling } = this;
    for (let i = first; i < end; i++) work[i] = owned[i] * scaling.row[i] * x[i];
  }

  private unload(work: Float64Array, y: Float64Array, first: number, end: number): void {
    const { column } = this.scaling;
    for (let i = first; i < end; i++) y[i] = column[i] * work[i];
  }
}

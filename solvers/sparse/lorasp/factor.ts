/** Applies the factor by forward and backward substitution (Chen et al., Algorithm 2), in the order of its making. */
import { block } from "../../../kernels/index.js";
import { reversed } from "../../../partition/exchange/transfer.js";
import type { Job } from "../../../runtime/index.js";
import type { Determinant } from "../../common/types.js";
import { freeSlots } from "../../distributed/mailbox.js";
import { allocateVector, columnOf, exchangeColumns, freeVectors, type Vector } from "../../distributed/vector.js";
import type { Writer } from "../../store/types.js";
import type { Factor } from "../factor/system.js";
import type { Context } from "./context.js";
import type { Level } from "./level.js";
import { saveLevel } from "./snapshot.js";
import { planSweeps, type Stage, type SweepPlan } from "./sweep-plan.js";

/** What a level adds up to, over all ranks. */
export interface Totals {
  readonly entries: number;
  readonly perturbed: number;
  /** The first release did not count these. */
  readonly weak?: number;
  readonly logDeterminant: number;
  readonly signChanges: number;
}

export interface FactoredLevel {
  readonly level: Level;
  readonly totals: Totals;
}

function takeLinks({ firstLink, links }: Stage, subdomain: number, work: Float64Array): void {
  for (let link = 3 * firstLink[subdomain]; link < 3 * firstLink[subdomain + 1]; link += 3) {
    for (let from = links[link], to = links[link + 1], end = to + links[link + 2]; to < end;)
      work[to++] += work[from++];
  }
}

function giveLinks({ firstLink, links }: Stage, subdomain: number, work: Float64Array): void {
  for (let link = 3 * firstLink[subdomain]; link < 3 * firstLink[subdomain + 1]; link += 3) {
    for (let from = links[link], to = links[link + 1], end = to + links[link + 2]; to < end;) work[from++] = work[to++];
  }
}

function dropsNothing({ isRoot, truncation, kept }: Level): boolean {
  return isRoot || (truncation.tol === 0 && kept.every((rank) => rank < truncation.maxRank));
}

export class LoraspFactor implements Factor {
  readonly entries: number;
  readonly perturbedPivots: number;
  readonly weakPivots: number;
  readonly exact: boolean;
  readonly determinant: Required<Determinant>;
  private readonly plan: SweepPlan;

  constructor(
    private readonly context: Context,
    private readonly levels: readonly FactoredLevel[],
  ) {
    const total = (field: keyof Totals): number => levels.reduce((sum, { totals }) => sum + (totals[field] ?? 0), 0);
    this.entries = total("entries");
    this.perturbedPivots = total("perturbed");
    this.weakPivots = total("weak");
    this.exact = levels.every(({ level }) => dropsNothing(level));
    this.determinant = { sign: total("signChanges") % 2 === 0 ? 1 : -1, log: total("logDeterminant") };
    this.plan = planSweeps(
      context,
      levels.map(({ level }) => level),
    );
  }

  applyInverse(job: Job, x: Vector, y: Vector): void {
    const { stages, rows } = this.plan;
    const work = allocateVector(job, rows, x.columns);
    const columns = Array.from({ length: x.columns }, (_, c) => ({
      x: columnOf(job, x, c),
      y: columnOf(job, y, c),
      work: columnOf(job, work, c),
    }));

    for (const stage of stages) {
      job.trace.level(stage.level);
      exchangeColumns(job, work, stage.halo);
      job.forEach("forward sweep", stage.stepsAt.length, (d) => {
        for (const column of columns) {
          if (stage.opens) column.work.fill(0, stage.start[d], stage.start[d + 1]);
          if (stage === stages[0]) this.load(d, column.x, column.work);
          takeLinks(stage, d, column.work);
        }
        this.sweep("forward", stage, d, work);
      });
    }
    for (const stage of stages.toReversed()) {
      job.trace.level(stage.level);
      job.forEach("backward sweep", stage.stepsAt.length, (d) => {
        this.sweep("backward", stage, d, work);
        for (const column of columns) {
          giveLinks(stage, d, column.work);
          if (stage === stages[0]) this.unload(d, column.work, column.y);
        }
      });
      exchangeColumns(job, work, reversed(stage.halo));
    }
    job.trace.level(undefined);
    freeVectors(job, [work]);
  }

  save(_job: Job, writerOf: (level: number) => Writer): void {
    this.levels.forEach((factored, index) => saveLevel(this.context, factored, writerOf(index)));
  }

  release(job: Job): void {
    job.once(() => {
      for (const { level } of this.levels) freeSlots(job, level.recordAt);
      for (const stage of this.plan.stages) freeSlots(job, stage.stepsAt);
    });
  }

  private sweep(
    direction: "forward" | "backward",
    { start, stepsAt, stepCount }: Stage,
    d: number,
    work: Vector,
  ): void {
    if (stepCount[d] === 0) return;
    const segment = block(work.at + start[d], start[d + 1] - start[d], work.columns, work.stride);
    this.context.kernels.sweep(direction, stepsAt[d], stepCount[d], segment);
  }

  private load(cell: number, x: Float64Array, work: Float64Array): void {
    const scale = this.context.rows.scaling.row;
    this.forEachLeaf(cell, (place, end, row) => {
      for (; place < end; place++) work[row++] = scale[place] * x[place];
    });
  }

  private unload(cell: number, work: Float64Array, y: Float64Array): void {
    const scale = this.context.rows.scaling.column;
    this.forEachLeaf(cell, (place, end, row) => {
      for (; place < end; place++) y[place] = scale[place] * work[row++];
    });
  }

  /** Visits the leaves of a cell of this rank, with their places in a vector and their first row in the work vector. */
  private forEachLeaf(cell: number, visit: (place: number, end: number, row: number) => void): void {
    const { tree, rows } = this.context;
    const { first, shift, segments } = this.levels[0].level;
    const segment = this.plan.stages[0].start[cell];
    for (let c = first + (cell << shift); c < first + ((cell + 1) << shift); c++) {
      visit(tree.start[c] - rows.base, tree.start[c + 1] - rows.base, segment + segments.row[c]);
    }
  }
}

/**
 * An H² matrix whose bases are interpolative: a fast multipole method that knows nothing of its kernel but a proxy.
 * A far block is the matrix's own entries between two skeletons, so only the bases are stored, each on its box's rank.
 * O(N) to make and to apply, where far fields have bounded rank. Every thread of every rank makes the same calls.
 */
import { block, type Block } from "../../../kernels/index.js";
import type { Job } from "../../../runtime/index.js";
import { placeRows } from "../../blocks/operations.js";
import { Scratch } from "../../blocks/scratch.js";
import { columnRange, rowRange, splitRows } from "../../blocks/views.js";
import type { Vector } from "../../distributed/vector.js";
import { withColumns } from "../columns.js";
import type { DenseOperator } from "../operator.js";
import { Bases } from "./bases.js";
import type { Goal } from "./compress.js";
import { LocalSlots } from "./local-slots.js";
import { partnersOf, type Partition } from "./partition.js";
import type { Run, Slots } from "./slots.js";

/** A tile of entries stays in the second-level cache between being made and being used. */
const TILE = { rows: 256, entries: 2 ** 15 };
/** The most columns that share one making of the entries. */
const COLUMNS_AT_ONCE = 40;

export class H2Matrix {
  private readonly slots: Slots;
  private readonly local: LocalSlots;

  private constructor(
    job: Job,
    private readonly a: DenseOperator,
    private readonly bases: Bases,
  ) {
    this.slots = bases.slots;
    const ownLeaves = (): Run[] => this.slots.partition.depths.flatMap((_, depth) => bases.candidateRuns(depth, 0));
    this.local = new LocalSlots(job, a.rows, this.slots, ownLeaves);
  }

  /** Undefined where the ranks grow too large. Where the user's code fails, it is of no use, and `a.check` tells. */
  static compress(job: Job, a: DenseOperator, partition: Partition, goal: Goal): H2Matrix | undefined {
    const bases = Bases.find(job, a, partition, goal);
    return bases && new H2Matrix(job, a, bases);
  }

  /** y = A x, or A' x. Each sum is one task's, in an order that the tree decides. */
  multiply(job: Job, form: "N" | "T", x: Vector, y: Vector): void {
    const { local } = this;
    const depths = this.slots.partition.depths.length;
    for (let first = 0; first < x.columns; first += COLUMNS_AT_ONCE) {
      const count = Math.min(COLUMNS_AT_ONCE, x.columns - first);
      withColumns(job, local.count, count, 2, ([charges, fields]) => {
        job.forEach("zero", count, (c) => Scratch.of(job).kernels.fill(columnRange(fields, c, 1), 0));
        local.fetchPoints(job, columnRange(x, first, count), charges);
        for (let depth = depths - 1; depth > 0; depth--) this.ascend(job, depth, charges);
        for (let depth = 0; depth < depths; depth++) this.descend(job, form, depth, charges, fields);
        local.returnLeaves(job, fields, columnRange(y, first, count));
      });
    }
  }

  release(job: Job): void {
    this.bases.release(job);
  }

  /** Gives each skeleton the charges that make its box's far field. */
  private ascend(job: Job, depth: number, charges: Block): void {
    const { slots, local, bases } = this;
    const { isBox } = slots.partition.depths[depth];
    bases.forCells(job, "h2 ascend", depth, (scratch, cell, k) => {
      if (!isBox[cell]) return;
      const to = local.rowsOf(charges, slots.skeletonOf(depth, cell));
      const { order, coefficients } = bases.basisOf(depth, k, to.rows);
      const [kept, others] = splitRows(
        scratch.pickRows(local.rowsOf(charges, slots.candidatesOf(depth, cell)), order),
        to.rows,
      );
      scratch.kernels.copy("N", kept, to);
      scratch.kernels.gemm("NN", 1, coefficients, others, 1, to);
    });
    local.share(job, charges, () => bases.ownBoxes(depth).map((box) => slots.skeletonOf(depth, box)));
  }

  /** Adds the far blocks to the field that each skeleton has from above, hands that down, and adds the near blocks. */
  private descend(job: Job, form: "N" | "T", depth: number, charges: Block, fields: Block): void {
    const { slots, local, bases } = this;
    const { isBox } = slots.partition.depths[depth];
    bases.forCells(job, "h2 entries gemm", depth, (scratch, cell, k) => {
      const { near, far } = partnersOf(slots.partition, depth, cell);
      const addBlocks = (runOf: (cell: number) => Run, partners: number[]): void =>
        this.addBlocks(scratch, form, { target: runOf(cell), sources: partners.map(runOf) }, charges, fields);
      addBlocks((other) => slots.skeletonOf(depth, other), far);
      if (isBox[cell]) {
        const from = local.rowsOf(fields, slots.skeletonOf(depth, cell));
        const { order, coefficients } = bases.basisOf(depth, k, from.rows);
        const all = scratch.stack(from, scratch.times("TN", coefficients, from));
        placeRows(scratch, order, all, local.rowsOf(fields, slots.candidatesOf(depth, cell)));
      }
      addBlocks((other) => slots.pointsOf(depth, other), near);
    });
    local.share(job, fields, () => bases.candidateRuns(depth, 1));
  }

  private addBlocks(
    scratch: Scratch,
    form: "N" | "T",
    { target, sources }: { target: Run; sources: Run[] },
    charges: Block,
    fields: Block,
  ): void {
    const { slots, local } = this;
    const [targets, inner] = [slots.unknowns.subarray(...target), slots.unknownsOf(sources)];
    if (targets.length === 0 || inner.length === 0) return;
    const x = scratch.create(inner.length, charges.columns);
    for (let s = 0, row = 0; s < sources.length; s++) {
      const from = local.rowsOf(charges, sources[s]);
      scratch.kernels.copy("N", from, rowRange(x, row, from.rows));
      row += from.rows;
    }
    const [sums, { at }] = [local.rowsOf(fields, target), scratch.create(TILE.entries, 1)];
    for (let top = 0; top < targets.length; top += TILE.rows) {
      const band = targets.subarray(top, top + TILE.rows);
      const [y, width] = [rowRange(sums, top, band.length), Math.floor(TILE.entries / band.length)];
      for (let left = 0; left < inner.length; left += width) {
        const some = inner.subarray(left, left + width);
        const [rows, columns] = form === "N" ? [band, some] : [some, band];
        const tile = block(at, rows.length, columns.length);
        this.a.entries(rows, columns, tile);
        scratch.kernels.gemm(`${form}N`, 1, tile, rowRange(x, left, some.length), 1, y);
      }
    }
  }
}

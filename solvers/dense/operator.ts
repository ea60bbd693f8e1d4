/** A dense matrix as a job uses it: entries within a task, and products that all ranks and threads share. */
import { block, type Block } from "../../kernels/index.js";
import { InputError } from "../../matrix/errors.js";
import { sharedInt32 } from "../../matrix/shared.js";
import type { Product, StructuredMatrix } from "../../matrix/structured/types.js";
import type { Job } from "../../runtime/index.js";
import { kernelsOf } from "../levels/context.js";
import { columnRange, rowRange, shareColumns, shareRows } from "./columns.js";
import type { Columns } from "./method.js";

/** A tile of entries stays in the second-level cache between being made and being used. */
const TILE = { rows: 192, columns: 256 };
const COMPLAINT_BYTES = 4096;

/** This rank's run of `count` equal items. */
function shareOf({ rank, ranks }: Job, count: number): { first: number; count: number } {
  const first = Math.ceil((count * rank) / ranks);
  return { first, count: Math.ceil((count * (rank + 1)) / ranks) - first };
}

/** The first complaint of a rank's threads about the user's code: its length, and then its text. */
export class Complaints {
  private readonly cells: Int32Array;

  constructor(job: Job) {
    this.cells = job.once(() => sharedInt32(1 + COMPLAINT_BYTES / 4));
  }

  get hasAny(): boolean {
    return this.cells[0] !== 0;
  }

  add(message: string): void {
    const text = Buffer.from(message).subarray(0, COMPLAINT_BYTES);
    if (Atomics.compareExchange(this.cells, 0, 0, text.length) === 0) text.copy(Buffer.from(this.cells.buffer, 4));
  }

  /** Every thread of every rank calls it, and all throw the same `InputError` if any has complained. */
  throwAny(job: Job): void {
    const own = job.once(() => Buffer.from(this.cells.buffer, 4, Atomics.exchange(this.cells, 0, 0)).toString());
    const text = job.allToAll(new Array<string>(job.ranks).fill(own)).find(Boolean);
    if (text) throw new InputError(text);
  }
}

export class DenseOperator {
  private readonly complaints: Complaints;
  private readonly everyIndex: Int32Array;
  private readonly fillWithZeros: (tile: Block) => void;

  constructor(
    job: Job,
    readonly matrix: StructuredMatrix,
  ) {
    this.complaints = new Complaints(job);
    this.everyIndex = new Int32Array(matrix.size).map((_, i) => i);
    const kernels = kernelsOf(job);
    this.fillWithZeros = (tile) => kernels.fill(tile, 0);
  }

  /** Sets `to` to A(rows, columns), within a task. Where the user's code fails, it gives zeros, and `check` tells. */
  entries(rows: Int32Array, columns: Int32Array, to: Block): void {
    if (rows.length > 0 && columns.length > 0) this.guarded(to, () => this.matrix.entries!(rows, columns, to));
  }

  /** y = A x, or A' x. Every thread of every rank calls it, and then it calls `check`. O(n^2) without a fast product. */
  multiply(job: Job, form: "N" | "T", x: Columns, y: Columns): void {
    const { product, symmetric } = this.matrix;
    if (product) this.applyProduct(job, product, symmetric ? "N" : form, x, y);
    else this.sumEntries(job, symmetric ? "N" : form, x, y);
    this.check(job);
  }

  /** Throws the same `InputError` on every thread of every rank, if the user's code has failed on any of them. */
  check(job: Job): void {
    if (this.matrix.fallible) this.complaints.throwAny(job);
  }

  private guarded(result: Block, work: () => void): void {
    if (this.complaints.hasAny) return this.fillWithZeros(result);
    try {
      work();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.complaints.add(error.message);
      this.fillWithZeros(result);
    }
  }

  /** Columns are grouped by their position alone, so that the bits are the same on any layout. */
  private applyProduct(job: Job, product: Product, form: "N" | "T", x: Columns, y: Columns): void {
    const { width, rootOnly } = product;
    const groups = Math.ceil(x.columns / width);
    const own = rootOnly ? { first: 0, count: job.rank === 0 ? groups : 0 } : shareOf(job, groups);
    const startOf = (group: number): number => Math.min(x.columns, (own.first + group) * width);
    const multiplyGroup = (group: number): void => {
      const [from, to] = [x, y].map((z) => columnRange(z, startOf(group), startOf(group + 1) - startOf(group)));
      this.guarded(to, () => product.multiply(form, from, to));
    };
    if (!rootOnly) job.forEach("product", own.count, multiplyGroup);
    else
      job.once(() =>
        job.trace.span("product", () => void Array.from({ length: own.count }, (_, group) => multiplyGroup(group))),
      );
    shareColumns(job, y, startOf(0), startOf(own.count) - startOf(0));
  }

  private sumEntries(job: Job, form: "N" | "T", x: Columns, y: Columns): void {
    const { everyIndex } = this;
    const kernels = kernelsOf(job);
    const own = shareOf(job, Math.ceil(y.rows / TILE.rows));
    job.forEach("entries gemm", own.count, (band) => {
      const top = (own.first + band) * TILE.rows;
      const outer = everyIndex.subarray(top, top + TILE.rows);
      const at = job.heap.allocate(TILE.rows * TILE.columns);
      for (let left = 0; left < x.rows; left += TILE.columns) {
        const inner = everyIndex.subarray(left, left + TILE.columns);
        const [rows, columns] = form === "N" ? [outer, inner] : [inner, outer];
        const tile = block(at, rows.length, columns.length);
        this.entries(rows, columns, tile);
        kernels.gemm(
          `${form}N`,
          1,
          tile,
          rowRange(x, left, inner.length),
          left === 0 ? 0 : 1,
          rowRange(y, top, outer.length),
        );
      }
      job.heap.free(at);
    });
    shareRows(job, y, everyIndex.subarray(own.first * TILE.rows, (own.first + own.count) * TILE.rows));
  }
}

/** A dense matrix as a job uses it: entries within a task, and products that all ranks and threads share. */
import { block, type Block } from "../../kernels/index.js";
import { consecutive } from "../../matrix/arrays.js";
import type { Product, StructuredMatrix } from "../../matrix/structured/types.js";
import type { Job } from "../../runtime/index.js";
import { columnRange, rowRange } from "../blocks/views.js";
import { workspaceOf, type Workspace } from "../blocks/workspace.js";
import { DeferredRefusal } from "../common/refusal.js";
import { shareColumns, shareOf, shareRows } from "./columns.js";
import type { Columns } from "./method.js";

/** A tile of entries stays in the second-level cache between being made and being used. */
const TILE = { rows: 192, columns: 256 };

export class DenseOperator {
  private readonly refusal: DeferredRefusal;
  private readonly everyIndex: Int32Array;
  private readonly workspace: Workspace<Float64Array>;

  constructor(
    job: Job,
    readonly matrix: StructuredMatrix,
  ) {
    this.refusal = new DeferredRefusal(job);
    this.everyIndex = consecutive(0, matrix.size);
    this.workspace = workspaceOf(job);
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

  /** Within a task: y = op(A)(band, :) x, from tiles of entries that are `width` wide. */
  multiplyBand(form: "N" | "T", band: Int32Array, x: Columns, y: Block, width: number): void {
    const { heap, kernels } = this.workspace;
    const at = heap.allocate(band.length * width);
    for (let left = 0; left < x.rows; left += width) {
      const inner = this.everyIndex.subarray(left, left + width);
      const [rows, columns] = form === "N" ? [band, inner] : [inner, band];
      const tile = block(at, rows.length, columns.length);
      this.entries(rows, columns, tile);
      kernels.gemm(`${form}N`, 1, tile, rowRange(x, left, inner.length), left === 0 ? 0 : 1, y);
    }
    heap.free(at);
  }

  /** Throws the same `InputError` on every thread of every rank, if the user's code has failed on any of them. */
  check(job: Job): void {
    if (this.matrix.fallible) this.refusal.share(job);
  }

  private guarded(result: Block, work: () => void): void {
    if (this.refusal.isPending) return this.workspace.kernels.fill(result, 0);
    try {
      work();
    } catch (error) {
      this.refusal.add(error);
      this.workspace.kernels.fill(result, 0);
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
    const multiplyAll = (): void => {
      for (let group = 0; group < own.count; group++) multiplyGroup(group);
    };
    if (rootOnly) job.once(() => job.trace.span("product", multiplyAll));
    else job.forEach("product", own.count, multiplyGroup);
    shareColumns(job, y, startOf(0), startOf(own.count) - startOf(0));
  }

  private sumEntries(job: Job, form: "N" | "T", x: Columns, y: Columns): void {
    const { everyIndex } = this;
    const own = shareOf(job, Math.ceil(y.rows / TILE.rows));
    job.forEach("entries gemm", own.count, (band) => {
      const top = (own.first + band) * TILE.rows;
      const rows = everyIndex.subarray(top, top + TILE.rows);
      this.multiplyBand(form, rows, x, rowRange(y, top, rows.length), TILE.columns);
    });
    shareRows(job, y, everyIndex.subarray(own.first * TILE.rows, (own.first + own.count) * TILE.rows));
  }
}

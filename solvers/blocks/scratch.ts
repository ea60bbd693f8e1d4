/** The blocks that one thread's task works in, which are freed together. */
import { subBlock, type Block, type Kernels } from "../../kernels/index.js";
import type { Heap, Job } from "../../runtime/index.js";
import { allocateBlock, pickRows } from "./operations.js";
import { endOfRun } from "./views.js";
import { workspaceOf, type Workspace } from "./workspace.js";

export class Scratch implements Workspace {
  readonly heap: Heap;
  readonly kernels: Kernels;
  private readonly held: Block[] = [];

  constructor({ heap, kernels }: Workspace) {
    this.heap = heap;
    this.kernels = kernels;
  }

  /** All that `work` takes is freed when it returns. */
  static use<T>(job: Job, work: (scratch: Scratch) => T): T {
    return new Scratch(workspaceOf(job)).nested(work);
  }

  /** Likewise. Memory that is given back early is taken again while it is still in the cache. */
  nested<T>(work: (scratch: Scratch) => T): T {
    const before = this.held.length;
    const result = work(this);
    this.freeDownTo(before);
    return result;
  }

  clear(): void {
    this.freeDownTo(0);
  }

  /** Takes charge of a block of the heap. */
  adopt(a: Block): Block {
    this.held.push(a);
    return a;
  }

  /** A block for the caller to free: `a` itself if it is one of these, and else a copy. Not within `nested`. */
  detach(a: Block): Block {
    const whole = this.held.includes(a) ? a : this.copy(a);
    this.held.splice(this.held.lastIndexOf(whole), 1);
    return whole;
  }

  /** Its entries are not set. */
  create(rows: number, columns: number): Block {
    return this.adopt(allocateBlock(this, rows, columns));
  }

  copy(a: Block, form: "N" | "T" = "N"): Block {
    const to = form === "N" ? this.create(a.rows, a.columns) : this.create(a.columns, a.rows);
    this.kernels.copy(form, a, to);
    return to;
  }

  /** to(i, :) = from(rows[i], :) */
  pickRows(from: Block, rows: Int32Array, to: Block = this.create(rows.length, from.columns)): Block {
    pickRows(this, rows, from, to);
    return to;
  }

  /** to(:, j) = from(:, columns[j]) */
  pickColumns(from: Block, columns: Int32Array, to: Block = this.create(from.rows, columns.length)): Block {
    for (let first = 0, end; first < columns.length; first = end) {
      end = endOfRun(columns, first, columns.length);
      const source = subBlock(from, 0, columns[first], to.rows, end - first);
      this.kernels.copy("N", source, subBlock(to, 0, first, to.rows, end - first));
    }
    return to;
  }

  /** to(:, columns[j]) = from(:, j) */
  placeColumns(from: Block, columns: Int32Array, to: Block): void {
    for (let first = 0, end; first < columns.length; first = end) {
      end = endOfRun(columns, first, columns.length);
      const source = subBlock(from, 0, first, from.rows, end - first);
      this.kernels.copy("N", source, subBlock(to, 0, columns[first], from.rows, end - first));
    }
  }

  private freeDownTo(count: number): void {
    while (this.held.length > count) this.heap.free(this.held.pop()!.at);
  }
}

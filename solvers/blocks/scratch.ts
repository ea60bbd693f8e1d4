/** The temporary real blocks of one thread's task, which are freed together, and the algebra whose results they hold. */
import { subBlock, type Block, type Kernels, type ProductForm } from "../../kernels/index.js";
import type { Job } from "../../runtime/index.js";
import type { ElementHeap } from "./element-heap.js";
import { allocateBlock, pickRows, setIdentity, wordsOf } from "./operations.js";
import { columnRange, endOfRun, rowRange } from "./views.js";
import { workspaceOf, type Workspace } from "./workspace.js";

/** Householder reflectors below a triangle, as `geqrf` leaves them. */
export interface Qr {
  readonly reflectors: Block;
  readonly tau: Block;
}

const byHeap = new WeakMap<ArrayBufferLike, Scratch>();

export class Scratch implements Workspace<Float64Array> {
  readonly heap: ElementHeap<Float64Array>;
  readonly kernels: Kernels;
  private readonly held: Block[] = [];

  constructor({ heap, kernels }: Workspace<Float64Array>) {
    this.heap = heap;
    this.kernels = kernels;
  }

  /** The calling thread's, for tasks that end with `clear`. */
  static of(job: Job): Scratch {
    const { buffer } = job.heap.words;
    if (!byHeap.has(buffer)) byHeap.set(buffer, new Scratch(workspaceOf(job)));
    return byHeap.get(buffer)!;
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

  zeros(rows: number, columns: number): Block {
    const a = this.create(rows, columns);
    this.kernels.fill(a, 0);
    return a;
  }

  identity(rows: number, columns: number = rows): Block {
    const a = this.create(rows, columns);
    setIdentity(this, a);
    return a;
  }

  column(values: ArrayLike<number>): Block {
    const a = this.create(values.length, 1);
    this.heap.words.set(values, a.at);
    return a;
  }

  /** The whole numbers in a block without gaps. */
  indicesOf(a: Block): Int32Array {
    return new Int32Array(wordsOf(this, a));
  }

  /** One below the other. */
  stack(top: Block, bottom: Block): Block {
    const to = this.create(top.rows + bottom.rows, top.columns);
    this.kernels.copy("N", top, rowRange(to, 0, top.rows));
    this.kernels.copy("N", bottom, rowRange(to, top.rows, bottom.rows));
    return to;
  }

  /** Side by side. */
  join(left: Block, right: Block): Block {
    const to = this.create(left.rows, left.columns + right.columns);
    this.kernels.copy("N", left, columnRange(to, 0, left.columns));
    this.kernels.copy("N", right, columnRange(to, left.columns, right.columns));
    return to;
  }

  diagonal(first: Block, second: Block): Block {
    const to = this.zeros(first.rows + second.rows, first.columns + second.columns);
    this.kernels.copy("N", first, subBlock(to, 0, 0, first.rows, first.columns));
    this.kernels.copy("N", second, subBlock(to, first.rows, first.columns, second.rows, second.columns));
    return to;
  }

  times(form: ProductForm, a: Block, b: Block): Block {
    const to = this.create(form[0] === "N" ? a.rows : a.columns, form[1] === "N" ? b.columns : b.rows);
    this.kernels.gemm(form, 1, a, b, 0, to);
    return to;
  }

  /** Overwrites `a`. */
  qr(a: Block): Qr {
    const tau = this.create(Math.min(a.rows, a.columns), 1);
    this.kernels.geqrf(a, tau.at);
    return { reflectors: a, tau };
  }

  /** Overwrites c with its product with Q, and returns it. */
  reflect(form: `${"L" | "R"}${"N" | "T"}`, { reflectors, tau }: Qr, c: Block): Block {
    this.kernels.ormqr(form, columnRange(reflectors, 0, tau.rows), tau.at, c);
    return c;
  }

  private freeDownTo(count: number): void {
    while (this.held.length > count) this.heap.free(this.held.pop()!.at);
  }
}

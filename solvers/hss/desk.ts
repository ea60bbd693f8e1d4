/** Block algebra for one thread's tasks. Every result is a fresh block, which lasts until the desk is cleared. */
import { block, subBlock, type Block, type Kernels, type ProductForm } from "../../kernels/index.js";
import type { Heap } from "../../runtime/index.js";
import { columnRange, rowRange } from "../dense/columns.js";
import { columnNorm } from "../interpolative/columns.js";

/** Householder reflectors below a triangle, as `geqrf` leaves them. */
export interface Qr {
  readonly reflectors: Block;
  readonly tau: Block;
}

export class Desk {
  private readonly blocks: Set<Block> = new Set();

  constructor(
    readonly heap: Heap,
    readonly kernels: Kernels,
  ) {}

  clear(): void {
    for (const { at } of this.blocks) this.heap.free(at);
    this.blocks.clear();
  }

  /** Takes charge of a block of the heap. */
  adopt(a: Block): Block {
    this.blocks.add(a);
    return a;
  }

  /** A block that outlasts the desk: `a` itself if it is one of the desk's, and else a copy. */
  detach(a: Block): Block {
    const whole = this.blocks.has(a) ? a : this.copy(a);
    this.blocks.delete(whole);
    return whole;
  }

  /** Its entries are not set. */
  create(rows: number, columns: number): Block {
    return this.adopt(block(this.heap.allocate(rows * columns), rows, columns));
  }

  zeros(rows: number, columns: number): Block {
    const a = this.create(rows, columns);
    this.kernels.fill(a, 0);
    return a;
  }

  identity(rows: number, columns: number = rows): Block {
    const a = this.zeros(rows, columns);
    for (let i = 0; i < Math.min(rows, columns); i++) this.heap.words[a.at + i * (rows + 1)] = 1;
    return a;
  }

  column(values: ArrayLike<number>): Block {
    const a = this.create(values.length, 1);
    this.heap.words.set(values, a.at);
    return a;
  }

  /** The words of a block without gaps. */
  wordsOf({ at, rows, columns }: Block): Float64Array {
    return this.heap.words.subarray(at, at + rows * columns);
  }

  copy(a: Block, form: "N" | "T" = "N"): Block {
    const to = form === "N" ? this.create(a.rows, a.columns) : this.create(a.columns, a.rows);
    this.kernels.copy(form, a, to);
    return to;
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

  /** a(indices, :) */
  pickRows(a: Block, indices: Float64Array | Int32Array): Block {
    const { words } = this.heap;
    const rows = new Int32Array(indices);
    const to = this.create(rows.length, a.columns);
    for (let j = 0, at = to.at; j < a.columns; j++) {
      const from = a.at + j * a.stride;
      for (let i = 0; i < rows.length; i++) words[at++] = words[from + rows[i]];
    }
    return to;
  }

  /** to(indices, :) = a */
  placeRows(a: Block, indices: Float64Array | Int32Array, to: Block): Block {
    const { words } = this.heap;
    for (let j = 0; j < a.columns; j++) {
      const [from, at] = [a.at + j * a.stride, to.at + j * to.stride];
      for (let i = 0; i < a.rows; i++) words[at + indices[i]] = words[from + i];
    }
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

  frobeniusNorm(a: Block): number {
    let norm = 0;
    for (let j = 0; j < a.columns; j++) norm = Math.hypot(norm, columnNorm(this.heap.words, a, j));
    return norm;
  }
}

/** The first `count` rows, and the rest. */
export function splitRows(a: Block, count: number): [Block, Block] {
  return [rowRange(a, 0, count), rowRange(a, count, a.rows - count)];
}

export function splitColumns(a: Block, count: number): [Block, Block] {
  return [columnRange(a, 0, count), columnRange(a, count, a.columns - count)];
}

/** Block algebra for one thread's tasks. Every result is a fresh block, which lasts until the desk is cleared. */
import { subBlock, type Block, type ProductForm } from "../../../kernels/index.js";
import type { Job } from "../../../runtime/index.js";
import { setIdentity } from "../../blocks/operations.js";
import { Scratch } from "../../blocks/scratch.js";
import { columnRange, rowRange } from "../../blocks/views.js";
import { workspaceOf } from "../../blocks/workspace.js";

/** Householder reflectors below a triangle, as `geqrf` leaves them. */
export interface Qr {
  readonly reflectors: Block;
  readonly tau: Block;
}

export class Desk extends Scratch {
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

  /** The words of a block without gaps. */
  wordsOf({ at, rows, columns }: Block): Float64Array {
    return this.heap.words.subarray(at, at + rows * columns);
  }

  /** The whole numbers in such a block. */
  indicesOf(a: Block): Int32Array {
    return new Int32Array(this.wordsOf(a));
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
}

const desks = new WeakMap<ArrayBufferLike, Desk>();

/** The calling thread's. */
export function deskOf(job: Job): Desk {
  const { buffer } = job.heap.words;
  if (!desks.has(buffer)) desks.set(buffer, new Desk(workspaceOf(job)));
  return desks.get(buffer)!;
}

/** The blocks that a task works in, and the ways it moves rows and columns between them. */
import { block, subBlock, type Block, type Kernels } from "../../kernels/index.js";
import type { Heap, Job } from "../../runtime/index.js";
import { kernelsOf } from "../levels/context.js";

/** A position that was read from a table is a double to the compiler, and would make all index arithmetic so. */
export function columnAt({ at, stride }: Block, column: number): number {
  return (at + column * stride) >>> 0;
}

export class Scratch {
  readonly heap: Heap;
  readonly kernels: Kernels;
  private readonly held: number[] = [];

  private constructor(job: Job) {
    this.heap = job.heap;
    this.kernels = kernelsOf(job);
  }

  /** All that `work` takes is freed when it returns. */
  static use<T>(job: Job, work: (scratch: Scratch) => T): T {
    return new Scratch(job).nested(work);
  }

  /** Likewise. Memory that is given back early is taken again while it is still in the cache. */
  nested<T>(work: (scratch: Scratch) => T): T {
    const before = this.held.length;
    const result = work(this);
    while (this.held.length > before) this.heap.free(this.held.pop()!);
    return result;
  }

  adopt(a: Block): Block {
    this.held.push(a.at);
    return a;
  }

  /** Its entries are not set. */
  block(rows: number, columns: number): Block {
    return this.adopt(block(this.heap.allocate(rows * columns), rows, columns));
  }

  /** to(:, j) = from(:, columns[j]) */
  pickColumns(from: Block, columns: Int32Array, to: Block = this.block(from.rows, columns.length)): Block {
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

  /** to(i, :) = from(rows[i], :) */
  pickRows(from: Block, rows: Int32Array, to: Block = this.block(rows.length, from.columns)): Block {
    const { words } = this.heap;
    for (let j = 0; j < from.columns; j++) {
      const source = columnAt(from, j);
      const target = columnAt(to, j);
      for (let i = 0; i < rows.length; i++) words[target + i] = words[source + rows[i]];
    }
    return to;
  }

  /** Zeroes what lies strictly above or below the diagonal of a square. */
  clearTriangle(a: Block, which: "upper" | "lower"): void {
    const { words } = this.heap;
    for (let j = 0; j < a.columns; j++) {
      const column = columnAt(a, j);
      const end = which === "upper" ? j : a.rows;
      for (let i = which === "upper" ? 0 : j + 1; i < end; i++) words[column + i] = 0;
    }
  }

  scale(a: Block, factor: number): void {
    const { words } = this.heap;
    for (let j = 0; j < a.columns; j++) {
      const column = columnAt(a, j);
      for (let i = 0; i < a.rows; i++) words[column + i] *= factor;
    }
  }

  largestEntry(a: Block): number {
    const { words } = this.heap;
    let largest = 0;
    for (let j = 0; j < a.columns; j++) {
      const column = columnAt(a, j);
      for (let i = 0; i < a.rows; i++) if (Math.abs(words[column + i]) > largest) largest = Math.abs(words[column + i]);
    }
    return largest;
  }
}

/** Where the consecutive numbers that begin at list[first] end. */
export function endOfRun(list: Int32Array, first: number, limit: number): number {
  let end = first + 1;
  while (end < limit && list[end] === list[end - 1] + 1) end++;
  return end;
}

/** Parts of a block, and positions in it. Nothing here touches the heap. */
import { subBlock, type Block } from "../../kernels/index.js";

export function rowRange(x: Block, first: number, count: number): Block {
  return subBlock(x, first, 0, count, x.columns);
}

export function columnRange(x: Block, first: number, count: number): Block {
  return subBlock(x, 0, first, x.rows, count);
}

/** The first `count` rows, and the rest. */
export function splitRows(a: Block, count: number): [Block, Block] {
  return [rowRange(a, 0, count), rowRange(a, count, a.rows - count)];
}

export function splitColumns(a: Block, count: number): [Block, Block] {
  return [columnRange(a, 0, count), columnRange(a, count, a.columns - count)];
}

/** A position that was read from a table is a double to the compiler, and would make all index arithmetic so. */
export function columnAt({ at, stride }: Block, column: number): number {
  return (at + column * stride) >>> 0;
}

export function diagonalAt({ at, stride }: Block, i: number): number {
  return at + i * (stride + 1);
}

export function wordAfter({ at, rows, columns }: Block): number {
  return at + rows * columns;
}

/** Where the consecutive numbers that begin at list[first] end. */
export function endOfRun(list: Int32Array, first: number, limit: number): number {
  let end = first + 1;
  while (end < limit && list[end] === list[end - 1] + 1) end++;
  return end;
}

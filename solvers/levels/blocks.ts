/** Small operations on blocks that have no kernel of their own. */
import { block, type Block } from "../../kernels/index.js";
import { columnNorm } from "../interpolative/columns.js";
import type { Context } from "./context.js";

type Machine = Pick<Context, "job" | "kernels">;

/** A block with `spare` more words behind it. */
export function allocateBlock({ job }: Machine, rows: number, columns: number, spare: number = 0): Block {
  return block(job.heap.allocate(rows * columns + spare), rows, columns);
}

export function wordAfter({ at, rows, columns }: Block): number {
  return at + rows * columns;
}

export function setIdentity({ job, kernels }: Machine, square: Block): void {
  kernels.fill(square, 0);
  for (let i = 0; i < square.rows; i++) job.heap.words[square.at + i * (square.stride + 1)] = 1;
}

export function clearBelowDiagonal({ job }: Machine, { at, rows, columns, stride }: Block): void {
  const { words } = job.heap;
  for (let j = 0; j < columns; j++) for (let i = j + 1; i < rows; i++) words[at + i + j * stride] = 0;
}

export function longestColumn({ job }: Machine, a: Block): number {
  let longest = 0;
  for (let j = 0; j < a.columns; j++) longest = Math.max(longest, columnNorm(job.heap.words, a, j));
  return longest;
}

export function scaleBlock({ job }: Machine, { at, rows, columns, stride }: Block, factor: number): void {
  const { words } = job.heap;
  for (let j = 0; j < columns; j++) for (let i = 0; i < rows; i++) words[at + i + j * stride] *= factor;
}

/** Row i of `to` becomes row order[i] of `from`. */
export function pickRows({ job }: Machine, order: Int32Array, from: Block, to: Block): void {
  const { words } = job.heap;
  for (let j = 0; j < to.columns; j++) {
    const source = from.at + j * from.stride;
    const target = to.at + j * to.stride;
    for (let i = 0; i < to.rows; i++) words[target + i] = words[source + order[i]];
  }
}

/** Makes a square symmetric, from its lower triangle. */
export function mirrorLower({ job }: Machine, { at, rows, stride }: Block): void {
  const { words } = job.heap;
  for (let j = 0; j < rows; j++) for (let i = 0; i < j; i++) words[at + i + j * stride] = words[at + j + i * stride];
}

/** Sets the square `lower` to R' of a QR of `tall`, and frees that. It needs a spare word for each column. */
export function reduceToTriangle({ job, kernels }: Machine, tall: Block, lower: Block): void {
  kernels.geqrf(tall, wordAfter(tall));
  kernels.fill(lower, 0);
  const { words } = job.heap;
  for (let i = 0; i < Math.min(tall.rows, tall.columns); i++) {
    for (let j = i; j < tall.columns; j++)
      words[lower.at + j + i * lower.stride] = words[tall.at + i + j * tall.stride];
  }
  job.heap.free(tall.at);
}

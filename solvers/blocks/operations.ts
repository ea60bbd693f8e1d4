/** Small operations on blocks that have no kernel of their own. */
import { block, type Block } from "../../kernels/index.js";
import { columnAt, diagonalAt, wordAfter } from "./views.js";
import type { Workspace } from "./workspace.js";

/** A block with `spare` more words behind it. */
export function allocateBlock({ heap }: Workspace, rows: number, columns: number, spare: number = 0): Block {
  return block(heap.allocate(rows * columns + spare), rows, columns);
}

/** Returns the position of the copy. */
export function copyToHeap({ heap }: Pick<Workspace, "heap">, values: Float64Array): number {
  const at = heap.allocate(values.length);
  heap.words.set(values, at);
  return at;
}

/** A view of a block without gaps. */
export function wordsOf({ heap }: Pick<Workspace, "heap">, a: Block): Float64Array {
  return heap.words.subarray(a.at, wordAfter(a));
}

export function setIdentity({ heap, kernels }: Workspace, a: Block): void {
  kernels.fill(a, 0);
  for (let i = 0; i < Math.min(a.rows, a.columns); i++) heap.words[diagonalAt(a, i)] = 1;
}

export function clearBelowDiagonal({ heap: { words } }: Workspace, a: Block): void {
  for (let j = 0; j < a.columns; j++) {
    for (let i = j + 1, column = columnAt(a, j); i < a.rows; i++) words[column + i] = 0;
  }
}

export function clearAboveDiagonal({ heap: { words } }: Workspace, square: Block): void {
  for (let j = 0; j < square.columns; j++) {
    for (let i = 0, column = columnAt(square, j); i < j; i++) words[column + i] = 0;
  }
}

/** Makes a square symmetric, from its lower triangle. */
export function mirrorLower({ heap: { words } }: Workspace, { at, rows, stride }: Block): void {
  for (let j = 0; j < rows; j++) for (let i = 0; i < j; i++) words[at + i + j * stride] = words[at + j + i * stride];
}

export function scaleBlock({ heap: { words } }: Workspace, a: Block, factor: number): void {
  for (let j = 0; j < a.columns; j++) {
    for (let i = 0, column = columnAt(a, j); i < a.rows; i++) words[column + i] *= factor;
  }
}

export function scaleRows({ heap: { words } }: Workspace, a: Block, factors: Float64Array): void {
  for (let j = 0; j < a.columns; j++) {
    for (let i = 0, column = columnAt(a, j); i < a.rows; i++) words[column + i] *= factors[i];
  }
}

/** Row i of `to` becomes row order[i] of `from`. */
export function pickRows({ heap: { words } }: Workspace, order: Int32Array, from: Block, to: Block): void {
  for (let j = 0; j < to.columns; j++) {
    const source = columnAt(from, j);
    const target = columnAt(to, j);
    for (let i = 0; i < to.rows; i++) words[target + i] = words[source + order[i]];
  }
}

/** Row order[i] of `to` becomes row i of `from`. */
export function placeRows({ heap: { words } }: Workspace, order: Int32Array, from: Block, to: Block): void {
  for (let j = 0; j < from.columns; j++) {
    const source = columnAt(from, j);
    const target = columnAt(to, j);
    for (let i = 0; i < from.rows; i++) words[target + order[i]] = words[source + i];
  }
}

/** Undoes the row swaps of a factorization, one for each row. */
export function undoRowSwaps({ heap: { words } }: Pick<Workspace, "heap">, a: Block, swapsAt: number): void {
  for (let i = a.rows - 1; i >= 0; i--) {
    const other = words[swapsAt + i];
    for (let j = 0; other !== i && j < a.columns; j++) {
      const column = columnAt(a, j);
      const kept = words[column + i];
      words[column + i] = words[column + other];
      words[column + other] = kept;
    }
  }
}

/** Sets the square `lower` to R' of a QR of `tall`, and frees that. It needs a spare word for each column. */
export function reduceToTriangle({ heap, kernels }: Workspace, tall: Block, lower: Block): void {
  kernels.geqrf(tall, wordAfter(tall));
  kernels.fill(lower, 0);
  const { words } = heap;
  for (let i = 0; i < Math.min(tall.rows, tall.columns); i++) {
    for (let j = i; j < tall.columns; j++)
      words[lower.at + j + i * lower.stride] = words[tall.at + i + j * tall.stride];
  }
  heap.free(tall.at);
}

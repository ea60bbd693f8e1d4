/** Norms and determinants of blocks, free of overflow. */
import type { Block } from "../../kernels/index.js";
import { columnAt, diagonalAt } from "./views.js";
import type { Workspace } from "./workspace.js";

type Words = Pick<Workspace, "heap">;

export function columnNorm({ heap }: Words, a: Block, column: number): number {
  const { words } = heap;
  const { at, rows, stride } = heap.inWords(a);
  const start = at + column * stride;
  let sum = 0;
  for (let i = start; i < start + rows; i++) sum += words[i] * words[i];
  if (sum > 1e-280 && sum < 1e280) return Math.sqrt(sum);
  return [...words.subarray(start, start + rows)].reduce((norm, value) => Math.hypot(norm, value), 0);
}

export function longestColumn(workspace: Words, a: Block): number {
  let longest = 0;
  for (let j = 0; j < a.columns; j++) longest = Math.max(longest, columnNorm(workspace, a, j));
  return longest;
}

/** The Frobenius norm. */
export function blockNorm(workspace: Words, a: Block): number {
  let norm = 0;
  for (let j = 0; j < a.columns; j++) norm = Math.hypot(norm, columnNorm(workspace, a, j));
  return norm;
}

/** Of the real and imaginary parts. */
export function largestEntry({ heap }: Words, of: Block): number {
  const [{ words }, a] = [heap, heap.inWords(of)];
  let largest = 0;
  for (let j = 0; j < a.columns; j++) {
    const column = columnAt(a, j);
    for (let i = 0; i < a.rows; i++) if (Math.abs(words[column + i]) > largest) largest = Math.abs(words[column + i]);
  }
  return largest;
}

/** Of a real block that `getrf` has factored, with its row swaps at `swapsAt`; without those, of one that `potrf` has. */
export function factoredDeterminant(
  { heap: { words } }: Words,
  factored: Block,
  swapsAt?: number,
): { log: number; signChanges: number } {
  let [log, signChanges] = [0, 0];
  for (let i = 0; i < factored.rows; i++) {
    const pivot = words[diagonalAt(factored, i)];
    log += Math.log(Math.abs(pivot));
    signChanges += Number(pivot < 0) + Number(swapsAt !== undefined && words[swapsAt + i] !== i);
  }
  return { log: swapsAt === undefined ? 2 * log : log, signChanges };
}

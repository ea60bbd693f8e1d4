import type { Block } from "../contract/block.js";

/** A block with a step for each direction, so that transposing it moves nothing. */
export interface View {
  readonly at: number;
  readonly rows: number;
  readonly columns: number;
  readonly down: number;
  readonly across: number;
}

export function viewOf({ at, rows, columns, stride }: Block, transpose: boolean = false): View {
  return transpose
    ? { at, rows: columns, columns: rows, down: stride, across: 1 }
    : { at, rows, columns, down: 1, across: stride };
}

export function transposed({ at, rows, columns, down, across }: View): View {
  return { at, rows: columns, columns: rows, down: across, across: down };
}

export function address(view: View, row: number, column: number): number {
  return view.at + row * view.down + column * view.across;
}

export function part(whole: View, row: number, column: number, rows: number, columns: number): View {
  return { at: address(whole, row, column), rows, columns, down: whole.down, across: whole.across };
}

/** Everything from (row, column) on. */
export function corner(whole: View, row: number, column: number): View {
  return part(whole, row, column, whole.rows - row, whole.columns - column);
}

export function swapRows(words: Float64Array, a: View, first: number, second: number): void {
  for (let j = 0; j < a.columns; j++) {
    const p = address(a, first, j);
    const q = address(a, second, j);
    const kept = words[p];
    words[p] = words[q];
    words[q] = kept;
  }
}

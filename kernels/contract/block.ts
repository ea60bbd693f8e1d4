/** A column-major view of the heap: entry (i, j) is the element at `at + i + j * stride`. */
export interface Block {
  readonly at: number;
  readonly rows: number;
  readonly columns: number;
  readonly stride: number;
}

export function block(at: number, rows: number, columns: number, stride: number = rows): Block {
  return { at, rows, columns, stride };
}

export function subBlock(whole: Block, row: number, column: number, rows: number, columns: number): Block {
  return { at: whole.at + row + column * whole.stride, rows, columns, stride: whole.stride };
}

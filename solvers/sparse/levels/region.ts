import { subBlock, type Block, type Kernels } from "../../../kernels/index.js";
import { lowerBound } from "../../../partition/graph/sets.js";

/** A block that stands for the part of a larger matrix whose first entry is (row, column). */
export interface Region extends Block {
  readonly row: number;
  readonly column: number;
}

export function region({ at, rows, columns, stride }: Block, row: number, column: number): Region {
  return { at, rows, columns, stride, row, column };
}

/** A part of a region, in the coordinates of the larger matrix. */
export function within(whole: Region, row: number, column: number, rows: number, columns: number): Block {
  return subBlock(whole, row - whole.row, column - whole.column, rows, columns);
}

/** What a region has of the larger matrix's columns from `first` up to `end`. */
export function columnsOf(whole: Region, first: number, end: number): Region {
  const last = whole.column + whole.columns;
  const from = Math.min(Math.max(first, whole.column), last);
  const count = Math.max(0, Math.min(end, last) - from);
  return region(within(whole, whole.row, from, whole.rows, count), whole.row, from);
}

/** Adds what falls into `target` of a region whose index i stands for the target's map[i]. */
export function extendInto(
  kernels: Kernels,
  source: Region,
  map: Int32Array,
  target: Region,
  lowerOnly: boolean,
): void {
  const endRow = source.row + source.rows;
  const endColumn = source.column + source.columns;
  const firstColumn = lowerBound(map, source.column, endColumn, target.column);
  const columns = lowerBound(map, firstColumn, endColumn, target.column + target.columns) - firstColumn;
  if (columns === 0) return;
  const firstRow = lowerBound(map, source.row, endRow, target.row);
  const rows = lowerBound(map, firstRow, endRow, target.row + target.rows) - firstRow;
  const placement = { map, firstRow, firstColumn, rowShift: target.row, columnShift: target.column, lowerOnly };
  kernels.extendAdd(within(source, firstRow, firstColumn, rows, columns), target, placement);
}

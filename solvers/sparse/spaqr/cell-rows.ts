/** The rows of a tall matrix, cell by cell, with their columns as places of the cell. */
import { sharedFloat64, sharedInt32 } from "../../../matrix/shared.js";
import { findEntry } from "../../../matrix/sparse.js";
import type { SparseMatrix } from "../../../matrix/types.js";
import type { Cells } from "../../../partition/cells/cells.js";
import { positionsByKey, type Sets } from "../../../partition/graph/sets.js";
import type { Loop } from "../../../partition/graph/types.js";
import type { Places } from "../../distributed/spread.js";
import type { CellPattern } from "../levels/front-tree.js";

/**
 * The cells of one rank. A cell's rows are sorted by their first place: those of place j run from firstRow[j] up to
 * firstRow[j + 1]. Row r has the places later[rowStart[r], rowStart[r + 1]), in any order.
 */
export interface CellRows extends CellPattern {
  readonly firstRow: Int32Array;
  readonly rowStart: Int32Array;
  readonly values: Float64Array;
  /** The rows that are set aside, one after the other, each with a value per place. */
  readonly dense: Float64Array;
  readonly denseCount: number;
}

/** What rank 0 keeps of a partition. */
export interface RowPartition {
  readonly cells: Cells;
  readonly rowsOfCell: Sets;
  readonly denseRows: readonly number[];
}

/** A cell's places in a vector of rows: its own rows, then a term of each dense one. */
export function rowPlaces({ count, start }: Omit<Sets, "items">, denseCount: number): Places {
  const cellStart = sharedInt32(count + 1);
  const interiorSize = sharedInt32(count);
  for (let cell = 0; cell < count; cell++) {
    interiorSize[cell] = start[cell + 1] - start[cell];
    cellStart[cell + 1] = cellStart[cell] + interiorSize[cell] + denseCount;
  }
  return { cellStart, interiorSize };
}

export class RowExtractor {
  /** The row at each place of a vector of rows, once all cells are extracted. */
  readonly rowAt: Int32Array;
  private placeOf: Int32Array | undefined;

  /** Row i of `a` is multiplied by rowScale[i]. */
  constructor(
    private readonly loop: Loop,
    private readonly a: SparseMatrix,
    private readonly rowScale: Float64Array,
    private readonly partition: RowPartition,
  ) {
    const { rowsOfCell, denseRows } = partition;
    this.rowAt = loop.once(() => sharedInt32(rowsOfCell.items.length + rowsOfCell.count * denseRows.length));
  }

  /** The rows of the cells from `first` up to `end`. All threads of the rank that has the matrix call it. */
  extract(first: number, end: number): CellRows {
    const { loop, a } = this;
    const { cells, rowsOfCell, denseRows } = this.partition;
    const { cellStart } = cells.hierarchy;
    const places = cellStart[end] - cellStart[first];
    const { rows, firstEntry } = loop.once(() => {
      const firstEntry = sharedInt32(end - first + 1);
      for (let cell = first, count = 0; cell < end; firstEntry[++cell - first] = count) {
        for (let i = rowsOfCell.start[cell]; i < rowsOfCell.start[cell + 1]; i++) {
          count += a.rowStart[rowsOfCell.items[i] + 1] - a.rowStart[rowsOfCell.items[i]];
        }
      }
      const rows: CellRows = {
        firstRow: sharedInt32(places + 1),
        entryStart: sharedInt32(places + 1),
        rowStart: sharedInt32(rowsOfCell.start[end] - rowsOfCell.start[first] + 1),
        later: sharedInt32(firstEntry[end - first]),
        values: sharedFloat64(firstEntry[end - first]),
        dense: sharedFloat64(denseRows.length * places),
        denseCount: denseRows.length,
        startsFront: cells.startsFront.subarray(cellStart[first], cellStart[end]),
      };
      return { rows, firstEntry };
    });
    loop.forEach("extract cell", end - first, (i) => {
      const cell = first + i;
      const place = cellStart[first + i] - cellStart[first];
      this.copyRows(cell, rows, { place, row: rowsOfCell.start[cell] - rowsOfCell.start[first], entry: firstEntry[i] });
      denseRows.forEach((row, d) => this.copyDenseRow(cell, row, rows.dense.subarray(d * places + place)));
    });
    return rows;
  }

  private copyRows(
    cell: number,
    into: CellRows,
    { place, row, entry }: Record<"place" | "row" | "entry", number>,
  ): void {
    const { rowStart, columnIndex, values, columns } = this.a;
    const { cells, rowsOfCell, denseRows } = this.partition;
    const vertexAt = cells.vertexAt.subarray(cells.hierarchy.cellStart[cell], cells.hierarchy.cellStart[cell + 1]);
    const placeOf = (this.placeOf ??= new Int32Array(columns));
    for (let j = 0; j < vertexAt.length; j++) placeOf[vertexAt[j]] = j;

    const own = rowsOfCell.items.subarray(rowsOfCell.start[cell], rowsOfCell.start[cell + 1]);
    const leading = new Int32Array(own.length).fill(vertexAt.length);
    for (let i = 0; i < own.length; i++) {
      for (let e = rowStart[own[i]]; e < rowStart[own[i] + 1]; e++)
        leading[i] = Math.min(leading[i], placeOf[columnIndex[e]]);
    }
    const sorted = positionsByKey(leading, vertexAt.length);
    const rowAt = this.rowAt.subarray(rowsOfCell.start[cell] + cell * denseRows.length);
    for (let j = 0; j < vertexAt.length; j++) {
      for (let i = sorted.start[j]; i < sorted.start[j + 1]; i++) {
        const source = (rowAt[i] = own[sorted.items[i]]);
        for (let e = rowStart[source]; e < rowStart[source + 1]; e++) {
          into.later[entry] = placeOf[columnIndex[e]];
          into.values[entry++] = this.rowScale[source] * values[e];
        }
        into.rowStart[++row] = entry;
      }
      into.firstRow[place + j + 1] = row;
      into.entryStart[place + j + 1] = entry;
    }
    rowAt.set(denseRows, own.length);
  }

  private copyDenseRow(cell: number, row: number, into: Float64Array): void {
    const { vertexAt, hierarchy } = this.partition.cells;
    for (let place = hierarchy.cellStart[cell], j = 0; place < hierarchy.cellStart[cell + 1]; place++, j++) {
      const e = findEntry(this.a, row, vertexAt[place]);
      if (e >= 0) into[j] = this.rowScale[row] * this.a.values[e];
    }
  }
}

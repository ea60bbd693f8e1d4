import { trimmed } from "../assemble.js";
import { sharedFloat64, sharedInt32 } from "../shared.js";
import type { DenseMatrix, SparseMatrix } from "../types.js";

/** Points along each axis. Points are numbered with the last axis fastest. */
export type Shape = readonly number[];

export function pointCount(shape: Shape): number {
  return shape.reduce((product, length) => product * length, 1);
}

/** How far apart the numbers of two neighbours along an axis are. */
export function stride(shape: Shape, axis: number): number {
  return pointCount(shape.slice(axis + 1));
}

/** The integer position of each unknown. */
export function gridCoordinates(shape: Shape, unknownsPerPoint: number): DenseMatrix {
  const rows = pointCount(shape) * unknownsPerPoint;
  const values = sharedFloat64(rows * shape.length);
  shape.forEach((length, axis) => {
    const run = stride(shape, axis) * unknownsPerPoint;
    for (let slot = axis * rows; slot < (axis + 1) * rows;) {
      for (let position = 0; position < length; position++) {
        for (const end = slot + run; slot < end; slot++) values[slot] = position;
      }
    }
  });
  return { rows, columns: shape.length, values };
}

/** Fills a square matrix row by row, in place. Room that stays unused is never touched, and so takes no memory. */
export class RowBuilder {
  private readonly rowStart: Int32Array;
  private readonly columnIndex: Int32Array;
  private readonly values: Float64Array;
  private rows = 0;
  private entries = 0;

  constructor(size: number, longestRow: number) {
    this.rowStart = sharedInt32(size + 1);
    this.columnIndex = sharedInt32(size * longestRow);
    this.values = sharedFloat64(size * longestRow);
  }

  /** Columns must increase within a row. */
  add(column: number, value: number): void {
    if (value === 0) return;
    this.columnIndex[this.entries] = column;
    this.values[this.entries++] = value;
  }

  endRow(): void {
    this.rowStart[++this.rows] = this.entries;
  }

  finish(): SparseMatrix {
    const { rows, rowStart, columnIndex, values } = this;
    return trimmed({ rows, columns: rows, rowStart, columnIndex, values });
  }
}

import { trimmed } from "../assemble.js";
import { seededRandom } from "../random.js";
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

/** The rows, points or unknowns from `first` up to `end`. */
export interface Range {
  readonly first: number;
  readonly end: number;
}

/** The numbers of a seed's uniform sequence that have their places in `range`. */
export function uniformRange(seed: number, { first, end }: Range): Float64Array {
  const uniform = seededRandom(seed);
  for (let k = 0; k < first; k++) uniform();
  const numbers = new Float64Array(Math.max(0, end - first));
  for (let k = 0; k < numbers.length; k++) numbers[k] = uniform();
  return numbers;
}

/** The integer position of each unknown in a range. */
export function gridCoordinates(shape: Shape, unknownsPerPoint: number, { first, end }: Range): DenseMatrix {
  const rows = end - first;
  const values = sharedFloat64(rows * shape.length);
  shape.forEach((length, axis) => {
    const run = stride(shape, axis) * unknownsPerPoint;
    let position = Math.floor(first / run) % length;
    let left = run - (first % run);
    for (let slot = axis * rows; slot < (axis + 1) * rows; slot++) {
      values[slot] = position;
      if (--left > 0) continue;
      left = run;
      if (++position === length) position = 0;
    }
  });
  return { rows, columns: shape.length, values };
}

/** Fills a range of a matrix's rows one by one. Room that stays unused is never touched, and so takes no memory. */
export class RowBuilder {
  private readonly rowStart: Int32Array;
  private readonly columnIndex: Int32Array;
  private readonly values: Float64Array;
  private readonly imaginary: Float64Array | undefined;
  private rows = 0;
  private entries = 0;

  constructor(
    { first, end }: Range,
    private readonly columns: number,
    longestRow: number,
    isComplex: boolean = false,
  ) {
    this.rowStart = sharedInt32(end - first + 1);
    this.columnIndex = sharedInt32((end - first) * longestRow);
    this.values = sharedFloat64((end - first) * longestRow);
    if (isComplex) this.imaginary = sharedFloat64(this.values.length);
  }

  /** Columns must increase within a row. */
  add(column: number, value: number, imaginary: number = 0): void {
    if (value === 0 && imaginary === 0) return;
    if (this.imaginary) this.imaginary[this.entries] = imaginary;
    this.columnIndex[this.entries] = column;
    this.values[this.entries++] = value;
  }

  endRow(): void {
    this.rowStart[++this.rows] = this.entries;
  }

  finish(): SparseMatrix {
    const { rows, columns, rowStart, columnIndex, values, imaginary } = this;
    return trimmed({ rows, columns, rowStart, columnIndex, values, ...(imaginary && { imaginary }) });
  }
}

/** One cell's term of the products with a tall matrix T and its conjugate transpose. */
import { addProduct } from "../../../matrix/complex.js";
import type { Spread } from "../../distributed/spread.js";
import type { CellRows } from "./cell-rows.js";

export class CellProducts {
  constructor(
    private readonly matrix: CellRows,
    private readonly columns: Spread,
    private readonly rows: Spread,
  ) {}

  /** y = T x */
  multiply(cell: number, x: Float64Array, y: Float64Array): void {
    if (this.matrix.imaginary) return this.multiplyComplex(cell, this.matrix.imaginary, x, y);
    const { firstRow, rowStart, later, values, dense, denseCount } = this.matrix;
    const { owned, length } = this.columns;
    const first = this.columns.firstPlace(cell);
    const end = this.columns.firstPlace(cell + 1);
    let place = this.rows.firstPlace(cell);
    for (let row = firstRow[first], endRow = firstRow[end]; row < endRow; row++) {
      let sum = 0;
      for (let e = rowStart[row], last = rowStart[row + 1]; e < last; e++) sum += values[e] * x[first + later[e]];
      y[place++] = sum;
    }
    for (let d = 0; d < denseCount; d++) {
      let sum = 0;
      for (let j = first; j < end; j++) if (owned[j] !== 0) sum += dense[d * length + j] * x[j];
      y[place++] = sum;
    }
  }

  /** x = T' y */
  multiplyTransposed(cell: number, y: Float64Array, x: Float64Array): void {
    if (this.matrix.imaginary) return this.multiplyAdjoint(cell, this.matrix.imaginary, y, x);
    const { firstRow, rowStart, later, values, dense, denseCount } = this.matrix;
    const { owned, length } = this.columns;
    const first = this.columns.firstPlace(cell);
    const end = this.columns.firstPlace(cell + 1);
    let place = this.rows.firstPlace(cell);
    x.fill(0, first, end);
    for (let row = firstRow[first], endRow = firstRow[end]; row < endRow; row++) {
      const weight = y[place++];
      for (let e = rowStart[row], last = rowStart[row + 1]; e < last; e++) x[first + later[e]] += values[e] * weight;
    }
    for (let d = 0; d < denseCount; d++) {
      const weight = y[place++];
      for (let j = first; j < end; j++) if (owned[j] !== 0) x[j] += dense[d * length + j] * weight;
    }
  }

  private multiplyComplex(cell: number, imaginary: Float64Array, x: Float64Array, y: Float64Array): void {
    const { firstRow, rowStart, later, values, dense, denseCount } = this.matrix;
    const { owned, length } = this.columns;
    const first = this.columns.firstPlace(cell);
    const end = this.columns.firstPlace(cell + 1);
    let at = 2 * this.rows.firstPlace(cell);
    y.fill(0, at, 2 * this.rows.firstPlace(cell + 1));
    for (let row = firstRow[first], endRow = firstRow[end]; row < endRow; row++, at += 2) {
      for (let e = rowStart[row], last = rowStart[row + 1]; e < last; e++) {
        addProduct(y, at, values[e], imaginary[e], x, 2 * (first + later[e]));
      }
    }
    for (let d = 0; d < denseCount; d++, at += 2) {
      for (let j = first, e = 2 * (d * length + j); j < end; j++, e += 2) {
        if (owned[j] !== 0) addProduct(y, at, dense[e], -dense[e + 1], x, 2 * j);
      }
    }
  }

  private multiplyAdjoint(cell: number, imaginary: Float64Array, y: Float64Array, x: Float64Array): void {
    const { firstRow, rowStart, later, values, dense, denseCount } = this.matrix;
    const { owned, length } = this.columns;
    const first = this.columns.firstPlace(cell);
    const end = this.columns.firstPlace(cell + 1);
    let at = 2 * this.rows.firstPlace(cell);
    x.fill(0, 2 * first, 2 * end);
    for (let row = firstRow[first], endRow = firstRow[end]; row < endRow; row++, at += 2) {
      for (let e = rowStart[row], last = rowStart[row + 1]; e < last; e++) {
        addProduct(x, 2 * (first + later[e]), values[e], -imaginary[e], y, at);
      }
    }
    for (let d = 0; d < denseCount; d++, at += 2) {
      for (let j = first, e = 2 * (d * length + j); j < end; j++, e += 2) {
        if (owned[j] !== 0) addProduct(x, 2 * j, dense[e], dense[e + 1], y, at);
      }
    }
  }
}

/** One cell's term of the products with a tall matrix T and its transpose. */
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
}

/** Gives each row of a matrix to one cell of the dissection of its column graph. */
import { sharedInt32 } from "../../matrix/shared.js";
import type { SparseMatrix } from "../../matrix/types.js";
import { lowerBound, SetsBuilder, sharedCopy, toSharedSets, type Sets } from "../graph/sets.js";
import { firstCellBelow, type Sharing } from "./sharing.js";

/** The cell of a row that is empty, or is dense and set aside. */
export const NO_CELL = -1;

/**
 * A row with a column inside a cell goes to that cell. One that lies wholly in separators goes where it weighs most,
 * by the sum of its squares over the columns that the cell has (Gnanasekaran and Darve, 2021, section 2.2).
 */
export class RowAssigner {
  private readonly cellOf: Int32Array;
  /** The own columns in separators. */
  private readonly vertices: Int32Array;
  /** The cells that they touch through the rows of the first kind. */
  private readonly touched: Sets;
  private readonly touchedByGhosts: Map<number, Int32Array> = new Map();

  /** The columns from `own` on are ghosts, of which `a` may lack some rows. */
  constructor(
    private readonly a: SparseMatrix,
    private readonly rowsOf: Sets,
    private readonly cellCount: number,
    private readonly nodeOf: (column: number) => number,
    own: number,
  ) {
    const cellOf = (this.cellOf = sharedInt32(a.rows).fill(NO_CELL));
    const separator: number[] = [];
    for (let column = 0; column < a.columns; column++) {
      const cell = nodeOf(column) - cellCount;
      if (cell >= 0)
        for (let i = rowsOf.start[column]; i < rowsOf.start[column + 1]; i++) cellOf[rowsOf.items[i]] = cell;
      else if (column < own) separator.push(column);
    }
    this.vertices = sharedCopy(separator);
    this.touched = this.findSharers();
  }

  /** None for an interior column. */
  touchedBy(column: number): Iterable<number> {
    const { vertices, touched } = this;
    const s = lowerBound(vertices, 0, vertices.length, column);
    if (vertices[s] !== column) return this.touchedByGhosts.get(column) ?? [];
    return touched.items.subarray(touched.start[s], touched.start[s + 1]);
  }

  adopt(ghost: number, cells: Int32Array): void {
    this.touchedByGhosts.set(ghost, cells);
  }

  finish(columnScale: Float64Array): { cellOfRow: Int32Array; sharing: Sharing } {
    const { a, rowsOf, cellOf, vertices } = this;
    const weight = new Float64Array(this.cellCount);
    const heaviestCell = (row: number): number => {
      const candidates: number[] = [];
      for (let e = a.rowStart[row]; e < a.rowStart[row + 1]; e++) {
        for (const cell of this.touchedBy(a.columnIndex[e])) {
          candidates.push(cell);
          weight[cell] += (a.values[e] * columnScale[a.columnIndex[e]]) ** 2;
        }
      }
      const best = candidates.reduce((heaviest, cell) => (weight[cell] > weight[heaviest] ? cell : heaviest));
      for (const cell of candidates) weight[cell] = 0;
      return best;
    };
    for (const column of vertices) {
      for (let i = rowsOf.start[column]; i < rowsOf.start[column + 1]; i++) {
        if (cellOf[rowsOf.items[i]] === NO_CELL) cellOf[rowsOf.items[i]] = heaviestCell(rowsOf.items[i]);
      }
    }
    return { cellOfRow: cellOf, sharing: { vertices, cells: toSharedSets(this.findSharers()) } };
  }

  /** The cells of the rows of each separator column, or one below its node if there are none. */
  private findSharers(): Sets {
    const { vertices, rowsOf, cellOf, cellCount } = this;
    const cells = new SetsBuilder(vertices.length);
    const joinedBy = new Int32Array(cellCount).fill(-1);
    vertices.forEach((column, s) => {
      for (let i = rowsOf.start[column]; i < rowsOf.start[column + 1]; i++) {
        const cell = cellOf[rowsOf.items[i]];
        if (cell === NO_CELL || joinedBy[cell] === s) continue;
        joinedBy[cell] = s;
        cells.add(cell);
      }
      if (cells.openSize === 0) cells.add(firstCellBelow(this.nodeOf(column), cellCount));
      cells.close();
    });
    return cells;
  }
}

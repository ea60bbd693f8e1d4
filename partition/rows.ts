/** Partitioning for QR, where the graph is that of A'A: each row joins all of its columns, and goes to one cell. */
import { requireCount } from "../matrix/limits.js";
import { sharedInt32 } from "../matrix/shared.js";
import type { SparseMatrix } from "../matrix/types.js";
import { inChunks } from "./exchange/team.js";
import { lowerBound, positionsByKey, SetsBuilder, sharedCopy, sortRange, toSharedSets, type Sets } from "./sets.js";
import { firstCellBelow, type Sharing } from "./sharing.js";
import type { Dissection, Graph, Loop } from "./types.js";

/** The cell of a row that is empty, or is dense and set aside. */
const NO_CELL = -1;

const SHORTEST_DENSE_ROW = 40;
/** Each row that is set aside may cost an iteration. */
const FEW_DENSE_ROWS = 100;
/** Up to this many columns, a factor that is all dense costs less than many such iterations. */
export const LARGEST_DENSE_FACTOR = 5000;

export function longestSparseRow(columns: number): number {
  return Math.max(SHORTEST_DENSE_ROW, 10 * Math.sqrt(columns));
}

/** The rows that would fill A'A, and so are better left to the iteration. */
export function findDenseRows({ rows, columns, rowStart }: SparseMatrix): number[] {
  const longest = longestSparseRow(columns);
  const dense: number[] = [];
  for (let row = 0; row < rows; row++) if (rowStart[row + 1] - rowStart[row] > longest) dense.push(row);
  return dense.length <= FEW_DENSE_ROWS || columns > LARGEST_DENSE_FACTOR ? dense : [];
}

/** For each column, the rows that have it, but for those set aside. */
export function rowsOfColumns({ rows, columns, rowStart, columnIndex }: SparseMatrix, aside: readonly number[]): Sets {
  const isAside = new Uint8Array(rows);
  for (const row of aside) isAside[row] = 1;
  const start = sharedInt32(columns + 1);
  for (let row = 0; row < rows; row++) {
    if (!isAside[row]) for (let e = rowStart[row]; e < rowStart[row + 1]; e++) start[columnIndex[e] + 1]++;
  }
  for (let column = 0; column < columns; column++) start[column + 1] += start[column];
  const next = start.slice();
  const items = sharedInt32(start[columns]);
  for (let row = 0; row < rows; row++) {
    if (!isAside[row]) for (let e = rowStart[row]; e < rowStart[row + 1]; e++) items[next[columnIndex[e]]++] = row;
  }
  return { count: columns, start, items };
}

/** The pattern of A'A, without its values, for the first `vertices` columns. */
export function columnGraph(loop: Loop, a: SparseMatrix, rowsOf: Sets, vertices: number = a.columns): Graph {
  const { columns, rowStart, columnIndex } = a;
  const start = loop.once(() => sharedInt32(vertices + 1));
  const seenBy = new Int32Array(columns);
  // Without `neighbours`, it counts them. The marks of the two passes differ, and none is 0.
  const scan = (column: number, mark: number, neighbours?: Int32Array): number => {
    const first = neighbours ? start[column] : 0;
    let next = first;
    for (let i = rowsOf.start[column]; i < rowsOf.start[column + 1] && next - first < columns; i++) {
      for (let e = rowStart[rowsOf.items[i]], end = rowStart[rowsOf.items[i] + 1]; e < end; e++) {
        if (seenBy[columnIndex[e]] === mark) continue;
        seenBy[columnIndex[e]] = mark;
        if (neighbours) neighbours[next] = columnIndex[e];
        next++;
      }
    }
    return next;
  };
  inChunks(loop, "count neighbours", vertices, (first, end) => {
    for (let column = first; column < end; column++) start[column + 1] = scan(column, column + 1);
  });
  const neighbours = loop.once(() => {
    let edges = 0;
    for (let column = 1; column <= vertices; column++) start[column] = edges += start[column];
    requireCount("the graph of A'A", edges, "entries");
    return sharedInt32(edges);
  });
  inChunks(loop, "list neighbours", vertices, (first, end) => {
    for (let column = first; column < end; column++)
      sortRange(neighbours, start[column], scan(column, ~column, neighbours));
  });
  return { vertices, start, neighbours };
}

/** Each column's node of the tree. */
function nodesOf({ order, begin, end }: Dissection): Int32Array {
  const nodeOf = new Int32Array(order.length);
  for (let node = 1; node < begin.length; node++) for (let i = begin[node]; i < end[node]; i++) nodeOf[order[i]] = node;
  return nodeOf;
}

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
    own: number = a.columns,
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

export function assignRows(
  a: SparseMatrix,
  columnScale: Float64Array,
  rowsOf: Sets,
  dissection: Dissection,
): { rowsOfCell: Sets; sharing: Sharing } {
  const [cellCount, nodeOf] = [2 ** dissection.depth, nodesOf(dissection)];
  const { cellOfRow, sharing } = new RowAssigner(a, rowsOf, cellCount, (column) => nodeOf[column]).finish(columnScale);
  return { rowsOfCell: toSharedSets(positionsByKey(cellOfRow, cellCount)), sharing };
}

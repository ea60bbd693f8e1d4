/** Partitioning for QR, where the graph is that of A'A: each row joins all of its columns, and goes to one cell. */
import { requireCount } from "../matrix/limits.js";
import { sharedInt32 } from "../matrix/shared.js";
import type { SparseMatrix } from "../matrix/types.js";
import { lowerBound, positionsByKey, SetsBuilder, sharedCopy, sortRange, type Sets } from "./sets.js";
import { firstCellBelow, type Sharing } from "./sharing.js";
import type { Dissection, Graph } from "./types.js";

/** The cell of a row that is empty, or is dense and set aside. */
const NO_CELL = -1;

const SHORTEST_DENSE_ROW = 40;
/** Each row that is set aside may cost an iteration. */
const FEW_DENSE_ROWS = 100;
/** Up to this many columns, a factor that is all dense costs less than many such iterations. */
export const LARGEST_DENSE_FACTOR = 5000;

/** The rows that would fill A'A, and so are better left to the iteration. */
export function findDenseRows({ rows, columns, rowStart }: SparseMatrix): number[] {
  const longest = Math.max(SHORTEST_DENSE_ROW, 10 * Math.sqrt(columns));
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

/** The pattern of A'A, without its values. */
export function columnGraph({ columns, rowStart, columnIndex }: SparseMatrix, rowsOf: Sets): Graph {
  const seenBy = new Int32Array(columns);
  const start = sharedInt32(columns + 1);
  const scan = (neighbours?: Int32Array): number => {
    seenBy.fill(-1);
    let count = 0;
    for (let column = 0; column < columns; column++) {
      const first = count;
      for (let i = rowsOf.start[column]; i < rowsOf.start[column + 1] && count - first < columns; i++) {
        for (let e = rowStart[rowsOf.items[i]], end = rowStart[rowsOf.items[i] + 1]; e < end; e++) {
          if (seenBy[columnIndex[e]] === column) continue;
          seenBy[columnIndex[e]] = column;
          if (neighbours) neighbours[count] = columnIndex[e];
          count++;
        }
      }
      if (neighbours) sortRange(neighbours, first, count);
      start[column + 1] = count;
    }
    return count;
  };
  const edges = scan();
  requireCount("the graph of A'A", edges, "entries");
  const neighbours = sharedInt32(edges);
  scan(neighbours);
  return { vertices: columns, start, neighbours };
}

/** Each column's node of the tree. */
function nodesOf({ order, begin, end }: Dissection): Int32Array {
  const nodeOf = new Int32Array(order.length);
  for (let node = 1; node < begin.length; node++) for (let i = begin[node]; i < end[node]; i++) nodeOf[order[i]] = node;
  return nodeOf;
}

/** The cells of the rows of each separator column. `fallback` gives one to a column that has none. */
function sharersOf(vertices: Int32Array, rowsOf: Sets, cellOf: Int32Array, fallback: (column: number) => number): Sets {
  const cells = new SetsBuilder(vertices.length);
  const joinedBy: number[] = [];
  vertices.forEach((column, s) => {
    for (let i = rowsOf.start[column]; i < rowsOf.start[column + 1]; i++) {
      const cell = cellOf[rowsOf.items[i]];
      if (cell === NO_CELL || joinedBy[cell] === s) continue;
      joinedBy[cell] = s;
      cells.add(cell);
    }
    if (cells.openSize === 0) cells.add(fallback(column));
    cells.close();
  });
  return cells;
}

/**
 * A row with a column inside a cell goes to that cell. One that lies wholly in separators goes where it weighs most,
 * by the sum of its squares over the columns that the cell has (Gnanasekaran and Darve, 2021, section 2.2).
 */
export function assignRows(
  a: SparseMatrix,
  columnScale: Float64Array,
  rowsOf: Sets,
  dissection: Dissection,
): { rowsOfCell: Sets; sharing: Sharing } {
  const cellCount = 2 ** dissection.depth;
  const nodeOf = nodesOf(dissection);
  const cellOf = new Int32Array(a.rows).fill(NO_CELL);
  const separator: number[] = [];
  for (let column = 0; column < a.columns; column++) {
    const cell = nodeOf[column] - cellCount;
    if (cell < 0) separator.push(column);
    else for (let i = rowsOf.start[column]; i < rowsOf.start[column + 1]; i++) cellOf[rowsOf.items[i]] = cell;
  }

  const vertices = Int32Array.from(separator);
  const fallback = (column: number): number => firstCellBelow(nodeOf[column], cellCount);
  const touched = sharersOf(vertices, rowsOf, cellOf, fallback);
  const weight = new Float64Array(cellCount);
  const heaviestCell = (row: number): number => {
    const candidates: number[] = [];
    for (let e = a.rowStart[row]; e < a.rowStart[row + 1]; e++) {
      const s = lowerBound(vertices, 0, vertices.length, a.columnIndex[e]);
      for (let i = touched.start[s]; i < touched.start[s + 1]; i++) {
        candidates.push(touched.items[i]);
        weight[touched.items[i]] += (a.values[e] * columnScale[a.columnIndex[e]]) ** 2;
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
  const sharing = { vertices, cells: sharersOf(vertices, rowsOf, cellOf, fallback) };
  return { rowsOfCell: toSharedSets(positionsByKey(cellOf, cellCount)), sharing };
}

function toSharedSets({ count, start, items }: Sets): Sets {
  return { count, start: sharedCopy(start), items: sharedCopy(items) };
}

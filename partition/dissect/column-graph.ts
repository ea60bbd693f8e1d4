/** The graph that QR is partitioned by: that of A'A, in which each row but a dense one joins all of its columns. */
import { requireCount } from "../../matrix/limits.js";
import { sharedInt32 } from "../../matrix/shared.js";
import type { SparseMatrix } from "../../matrix/types.js";
import { inChunks } from "../exchange/team.js";
import { sortRange, type Sets } from "../graph/sets.js";
import type { Graph, Loop } from "../graph/types.js";

const SHORTEST_DENSE_ROW = 40;
/** Each row that is set aside costs a solve with the factor. */
const FEW_DENSE_ROWS = 100;
/** Up to this many columns, a factor that is all dense is cheap, and up to this many it is still within reach. */
const CHEAP_DENSE_FACTOR = 1000;
export const LARGEST_DENSE_FACTOR = 5000;

export function rowsLongerThan({ rows, rowStart }: SparseMatrix, length: number): number[] {
  const long: number[] = [];
  for (let row = 0; row < rows; row++) if (rowStart[row + 1] - rowStart[row] > length) long.push(row);
  return long;
}

/**
 * Longer rows would fill A'A, and so are better put in by a correction of low rank. The separators of a plane mesh have
 * about the root of the columns. One row of ten times that outweighs them, and so do enough rows of twice that.
 */
export function longestSparseRow(columns: number, countLongerThan: (length: number) => number): number {
  const [long, dense] = [2, 10].map((times) => Math.max(SHORTEST_DENSE_ROW, times * Math.sqrt(columns)));
  const mostAside = columns > CHEAP_DENSE_FACTOR ? columns / 2 : 0;
  const longRows = countLongerThan(long);
  if (longRows <= mostAside && longRows * long >= columns / 4) return long;
  return countLongerThan(dense) <= Math.max(FEW_DENSE_ROWS, mostAside) ? dense : Infinity;
}

/** For each column, the rows that have it. */
export function rowsOfColumns({ rows, columns, rowStart, columnIndex }: SparseMatrix): Sets {
  const start = sharedInt32(columns + 1);
  for (let e = 0; e < rowStart[rows]; e++) start[columnIndex[e] + 1]++;
  for (let column = 0; column < columns; column++) start[column + 1] += start[column];
  const next = start.slice();
  const items = sharedInt32(start[columns]);
  for (let row = 0; row < rows; row++) {
    for (let e = rowStart[row]; e < rowStart[row + 1]; e++) items[next[columnIndex[e]]++] = row;
  }
  return { count: columns, start, items };
}

/** The pattern of A'A, without its values, for the first `vertices` columns. */
export function columnGraph(loop: Loop, a: SparseMatrix, rowsOf: Sets, vertices: number): Graph {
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

/** The graph that QR is partitioned by: that of A'A, in which each row but a dense one joins all of its columns. */
import { requireCount } from "../../matrix/limits.js";
import { sharedInt32 } from "../../matrix/shared.js";
import type { SparseMatrix } from "../../matrix/types.js";
import { inChunks } from "../exchange/team.js";
import { lowerBound, sortRange, type Sets } from "../graph/sets.js";
import type { Graph, Loop } from "../graph/types.js";

const SHORTEST_DENSE_ROW = 40;
/** Each row that is set aside costs a solve with the factor. */
const FEW_DENSE_ROWS = 100;
/** Up to this many columns, a factor that is all dense is cheap, and up to this many it is still within reach. */
const CHEAP_DENSE_FACTOR = 1000;
export const LARGEST_DENSE_FACTOR = 5000;
/** A binary search in a row takes about as long as marking this many of its columns. */
const COST_OF_A_SEARCH = 16;

export function rowsLongerThan({ rows, rowStart }: SparseMatrix, length: number): number[] {
  const long: number[] = [];
  for (let row = 0; row < rows; row++) if (rowStart[row + 1] - rowStart[row] > length) long.push(row);
  return long;
}

/**
 * Longer rows would fill A'A, and so are better put in by a correction of low rank. The separators of a plane mesh have
 * about the root of the columns. One row of ten times that outweighs them, and so do rows of twice that if together they
 * fill as much. `own` is a rank's rows, and `total` adds up what each rank counts.
 */
export function longestSparseRow(own: SparseMatrix, total: (count: () => number[]) => ArrayLike<number>): number {
  const { columns, rowStart } = own;
  const [long, dense] = [2, 10].map((times) => Math.max(SHORTEST_DENSE_ROW, times * Math.sqrt(columns)));
  const [longRows, denseRows, fillBetween] = Array.from(
    total(() => {
      const lengths = rowsLongerThan(own, long).map((row) => rowStart[row + 1] - rowStart[row]);
      const between = lengths.filter((length) => length <= dense);
      return [lengths.length, lengths.length - between.length, between.reduce((sum, length) => sum + length ** 2, 0)];
    }),
  );
  const mostAside = columns > CHEAP_DENSE_FACTOR ? columns / 2 : 0;
  if (longRows <= mostAside && (longRows * long >= columns / 4 || fillBetween >= dense ** 2)) return long;
  return denseRows <= Math.max(FEW_DENSE_ROWS, mostAside) ? dense : Infinity;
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

/**
 * Finds a column's neighbours as its longest row, which is in order already, and the extras that its other rows add.
 * So each of the many columns around a hub costs a copy of the hub's row, and no search or sort of it.
 */
class Neighbourhood {
  private longest = 0;
  private readonly extras: Int32Array;
  private extraCount = 0;
  private readonly seenAt: Int32Array;
  private turn = 0;

  constructor(
    private readonly a: SparseMatrix,
    private readonly rowsOf: Sets,
  ) {
    this.extras = new Int32Array(a.columns);
    this.seenAt = new Int32Array(a.columns);
  }

  /** Returns the number of neighbours. */
  find(column: number): number {
    const { columns, rowStart, columnIndex } = this.a;
    const { start, items } = this.rowsOf;
    const { extras, seenAt } = this;
    let length = 0;
    let all = 0;
    for (let i = start[column]; i < start[column + 1]; i++) {
      const own = rowStart[items[i] + 1] - rowStart[items[i]];
      all += own;
      if (own <= length) continue;
      length = own;
      this.longest = items[i];
    }
    const turn = ++this.turn;
    const first = rowStart[this.longest];
    const end = first + length;
    const searches = length > COST_OF_A_SEARCH * (all - length);
    for (let e = first; e < end && !searches; e++) seenAt[columnIndex[e]] = turn;
    let count = 0;
    for (let i = start[column]; i < start[column + 1] && length + count < columns; i++) {
      if (items[i] === this.longest) continue;
      for (let e = rowStart[items[i]], last = rowStart[items[i] + 1]; e < last; e++) {
        const other = columnIndex[e];
        if (seenAt[other] === turn) continue;
        seenAt[other] = turn;
        if (!searches || columnIndex[lowerBound(columnIndex, first, end - 1, other)] !== other) extras[count++] = other;
      }
    }
    this.extraCount = count;
    return length + count;
  }

  /** Those of the last `find`, in order, from `first` up to `end`. */
  write(neighbours: Int32Array, first: number, end: number): void {
    const { rowStart, columnIndex } = this.a;
    const { extras, extraCount } = this;
    sortRange(extras, 0, extraCount);
    let e = rowStart[this.longest];
    let next = first;
    for (let k = 0, last = e + end - first - extraCount; k < extraCount; k++) {
      while (e < last && columnIndex[e] < extras[k]) neighbours[next++] = columnIndex[e++];
      neighbours[next++] = extras[k];
    }
    while (next < end) neighbours[next++] = columnIndex[e++];
  }
}

/** The pattern of A'A, without its values, for the columns that `rowsOf` has first. The rows of `a` must be in order. */
export function columnGraph(loop: Loop, a: SparseMatrix, rowsOf: Sets, vertices: number): Graph {
  const start = loop.once(() => sharedInt32(vertices + 1));
  const around = new Neighbourhood(a, rowsOf);
  inChunks(loop, "count neighbours", vertices, (first, end) => {
    for (let column = first; column < end; column++) start[column + 1] = around.find(column);
  });
  const neighbours = loop.once(() => {
    let edges = 0;
    for (let column = 1; column <= vertices; column++) start[column] = edges += start[column];
    requireCount("the graph of A'A", edges, "entries");
    return sharedInt32(edges);
  });
  inChunks(loop, "list neighbours", vertices, (first, end) => {
    for (let column = first; column < end; column++) {
      around.find(column);
      around.write(neighbours, start[column], start[column + 1]);
    }
  });
  return { vertices, start, neighbours };
}

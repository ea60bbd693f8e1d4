/** Decides which cells share each separator vertex, so that both ends of every edge have a cell in common. */
import { contains, SetsBuilder, type Sets } from "./sets.js";
import type { Dissection, Graph } from "./types.js";

export interface Sharing {
  /** The separator vertices. */
  readonly vertices: Int32Array;
  /** The cells of each of them: never none. */
  readonly cells: Sets;
}

const UNDECIDED = -1;

export function firstCellBelow(node: number, cellCount: number): number {
  return (node << (Math.clz32(node) - Math.clz32(cellCount))) - cellCount;
}

/**
 * A vertex belongs to the cells whose interior it touches. Where separators meet, that may leave it no cell in common
 * with a neighbour. It then joins all cells of a neighbour in a lower separator, which on a grid yields the faces,
 * edges and corners of boxes, or one cell of a neighbour in its own.
 */
export function shareSeparators(graph: Graph, { depth, order, begin, end }: Dissection): Sharing {
  const cellCount = 2 ** depth;
  // For an interior vertex its cell; for a decided separator vertex, cellCount plus its place in the result.
  const label = new Int32Array(graph.vertices).fill(UNDECIDED);
  let separatorCount = graph.vertices;
  for (let cell = 0; cell < cellCount; cell++) {
    const node = cellCount + cell;
    for (let i = begin[node]; i < end[node]; i++) label[order[i]] = cell;
    separatorCount -= end[node] - begin[node];
  }

  const vertices = new Int32Array(separatorCount);
  const cells = new SetsBuilder(separatorCount);
  const joinedBy = new Int32Array(cellCount).fill(-1);
  const join = (cell: number): void => {
    if (joinedBy[cell] === cells.count) return;
    joinedBy[cell] = cells.count;
    cells.add(cell);
  };
  const meets = (other: number): boolean => {
    const { start, items, count, openSize } = cells;
    if (start[other + 1] - start[other] > 4 * openSize) {
      for (let i = 0; i < openSize; i++) if (contains(cells, other, items[start[count] + i])) return true;
    } else {
      for (let i = start[other]; i < start[other + 1]; i++) if (joinedBy[items[i]] === count) return true;
    }
    return false;
  };

  const { start, neighbours } = graph;
  for (let node = cellCount - 1; node >= 1; node--) {
    const firstOfNode = cells.count;
    for (let i = begin[node]; i < end[node]; i++) {
      const v = order[i];
      for (let e = start[v]; e < start[v + 1]; e++) {
        const cell = label[neighbours[e]];
        if (cell >= 0 && cell < cellCount) join(cell);
      }
      for (let e = start[v]; e < start[v + 1]; e++) {
        const other = label[neighbours[e]] - cellCount;
        if (other < 0 || other >= firstOfNode || meets(other)) continue;
        for (let j = cells.start[other]; j < cells.start[other + 1]; j++) join(cells.items[j]);
      }
      for (let e = start[v]; e < start[v + 1]; e++) {
        const other = label[neighbours[e]] - cellCount;
        if (other >= firstOfNode && !meets(other)) join(cells.items[cells.start[other]]);
      }
      if (cells.openSize === 0) join(firstCellBelow(node, cellCount));
      label[v] = cellCount + cells.count;
      vertices[cells.count] = v;
      cells.close();
    }
  }
  return { vertices, cells };
}

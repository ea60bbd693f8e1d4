/** Decides which cells share each separator vertex, so that both ends of every edge have a cell in common. */
import { contains, SetsBuilder, sharedCopy, toSharedSets, type Sets } from "../graph/sets.js";
import type { Dissection, Graph } from "../graph/types.js";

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
export class Sharer {
  /** The separator vertices that are decided, ghosts among them, and their cells. */
  readonly vertices: Int32Array;
  readonly cells: SetsBuilder;
  private readonly cellCount: number;
  /** For an interior vertex its cell; for a decided separator vertex, cellCount plus its place in `vertices`. */
  private readonly label: Int32Array;
  private readonly joinedBy: Int32Array;

  constructor(
    private readonly graph: Graph,
    private readonly dissection: Dissection,
    ghosts: number = 0,
  ) {
    const { depth, order, begin, end } = dissection;
    const cellCount = (this.cellCount = 2 ** depth);
    const label = (this.label = new Int32Array(graph.vertices + ghosts).fill(UNDECIDED));
    let most = label.length;
    for (let cell = 0; cell < cellCount; cell++) {
      const node = cellCount + cell;
      for (let i = begin[node]; i < end[node]; i++) label[order[i]] = cell;
      most -= end[node] - begin[node];
    }
    this.vertices = new Int32Array(most);
    this.cells = new SetsBuilder(most);
    this.joinedBy = new Int32Array(cellCount).fill(-1);
  }

  /** The levels go up to the root, which has level 1. */
  shareLevel(level: number): void {
    const { order, begin, end } = this.dissection;
    for (let node = 2 ** level - 1; node >= 2 ** (level - 1); node--) {
      const firstOfNode = this.cells.count;
      for (let i = begin[node]; i < end[node]; i++) this.share(order[i], node, firstOfNode);
    }
  }

  /** For another rank: ~cell for an interior vertex, and the cells of any other, if they are decided. */
  describe(v: number): Iterable<number> {
    const s = this.label[v] - this.cellCount;
    if (s >= 0) return this.cells.items.subarray(this.cells.start[s], this.cells.start[s + 1]);
    return this.label[v] === UNDECIDED ? [] : [~this.label[v]];
  }

  adopt(ghost: number, description: Int32Array): void {
    if (this.label[ghost] !== UNDECIDED) return;
    if (description[0] < 0) return void (this.label[ghost] = ~description[0]);
    for (const cell of description) this.cells.add(cell);
    this.close(ghost);
  }

  /** Without the ghosts, and in shared memory. */
  ownSharing(): Sharing {
    const own = this.vertices.subarray(0, this.cells.count).filter((v) => v < this.graph.vertices);
    if (own.length === this.cells.count) return { vertices: sharedCopy(own), cells: toSharedSets(this.cells) };
    const cells = new SetsBuilder(own.length);
    for (const v of own) {
      for (const cell of this.describe(v)) cells.add(cell);
      cells.close();
    }
    return { vertices: sharedCopy(own), cells: toSharedSets(cells) };
  }

  private share(v: number, node: number, firstOfNode: number): void {
    const { label, cells, cellCount } = this;
    const { start, neighbours } = this.graph;
    for (let e = start[v]; e < start[v + 1]; e++) {
      const cell = label[neighbours[e]];
      if (cell >= 0 && cell < cellCount) this.join(cell);
    }
    for (let e = start[v]; e < start[v + 1]; e++) {
      const other = label[neighbours[e]] - cellCount;
      if (other < 0 || other >= firstOfNode || this.meets(other)) continue;
      for (let j = cells.start[other]; j < cells.start[other + 1]; j++) this.join(cells.items[j]);
    }
    for (let e = start[v]; e < start[v + 1]; e++) {
      const other = label[neighbours[e]] - cellCount;
      if (other >= firstOfNode && !this.meets(other)) this.join(cells.items[cells.start[other]]);
    }
    if (cells.openSize === 0) this.join(firstCellBelow(node, cellCount));
    this.close(v);
  }

  private join(cell: number): void {
    if (this.joinedBy[cell] === this.cells.count) return;
    this.joinedBy[cell] = this.cells.count;
    this.cells.add(cell);
  }

  private meets(other: number): boolean {
    const { start, items, count, openSize } = this.cells;
    if (start[other + 1] - start[other] > 4 * openSize) {
      for (let i = 0; i < openSize; i++) if (contains(this.cells, other, items[start[count] + i])) return true;
    } else {
      for (let i = start[other]; i < start[other + 1]; i++) if (this.joinedBy[items[i]] === count) return true;
    }
    return false;
  }

  private close(v: number): void {
    this.label[v] = this.cellCount + this.cells.count;
    this.vertices[this.cells.count] = v;
    this.cells.close();
  }
}

export function shareSeparators(graph: Graph, dissection: Dissection): Sharing {
  const sharer = new Sharer(graph, dissection);
  for (let level = dissection.depth; level >= 1; level--) sharer.shareLevel(level);
  return sharer.ownSharing();
}

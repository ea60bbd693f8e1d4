/** Decides which cells share each separator vertex, so that both ends of every edge have a cell in common. */
import { graphKernels } from "../../kernels/index.js";
import { SetsBuilder, sharedCopy, toSharedSets, withRoomFor, type Sets } from "../graph/sets.js";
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
  private readonly vertices: Int32Array;
  private readonly cells: { count: number; readonly start: Int32Array; items: Int32Array };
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
    this.cells = { count: 0, start: new Int32Array(most + 1), items: new Int32Array(4 * most) };
    this.joinedBy = new Int32Array(cellCount).fill(-1);
  }

  /** The levels go up to the root, which has level 1. */
  shareLevel(level: number): void {
    const { order, begin, end } = this.dissection;
    const { cells, cellCount, label, joinedBy } = this;
    const kernels = graphKernels();
    for (let node = 2 ** level - 1; node >= 2 ** (level - 1); node--) {
      const vertices = order.subarray(begin[node], end[node]);
      const separator = { vertices, firstList: cells.count, spareCell: firstCellBelow(node, cellCount) };
      for (let done = 0; done < vertices.length;) {
        cells.items = withRoomFor(cells.items, cells.start[cells.count + done] + cellCount);
        done = kernels.shareSeparator(this.graph, separator, done, { ...cells, label, joinedBy });
      }
      this.vertices.set(vertices, cells.count);
      cells.count += vertices.length;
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
    const { cells } = this;
    const at = cells.start[cells.count];
    cells.items = withRoomFor(cells.items, at + description.length);
    cells.items.set(description, at);
    this.label[ghost] = this.cellCount + cells.count;
    this.vertices[cells.count] = ghost;
    cells.start[++cells.count] = at + description.length;
  }

  /** Without the ghosts, and in shared memory. */
  ownSharing(): Sharing {
    const all = this.vertices.subarray(0, this.cells.count);
    if (this.label.length === this.graph.vertices)
      return { vertices: sharedCopy(all), cells: toSharedSets(this.cells) };
    const own = all.filter((v) => v < this.graph.vertices);
    const cells = new SetsBuilder(own.length);
    for (const v of own) {
      for (const cell of this.describe(v)) cells.add(cell);
      cells.close();
    }
    return { vertices: sharedCopy(own), cells: toSharedSets(cells) };
  }
}

export function shareSeparators(graph: Graph, dissection: Dissection): Sharing {
  const sharer = new Sharer(graph, dissection);
  for (let level = dissection.depth; level >= 1; level--) sharer.shareLevel(level);
  return sharer.ownSharing();
}

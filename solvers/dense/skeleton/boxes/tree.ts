/**
 * An adaptive binary tree, quadtree or octree over points in one to three dimensions. O(N) for each depth.
 *
 * A depth is a grid of cells. Its boxes are the cells that the tree refines to. Beside them it lists the cells that
 * hold the pieces of coarser leaves, so that a box sees all its surroundings as cells of its own size.
 */
import { consecutive } from "../../../../matrix/arrays.js";
import { axesOf, boundingCube } from "../../../../matrix/points.js";
import { sharedFloat64, sharedInt32, sharedUint8 } from "../../../../matrix/shared.js";
import type { DenseMatrix } from "../../../../matrix/types.js";

/** The cells of one depth, in Morton order. Each holds a run of the tree's points, and none is empty. */
export interface Cells {
  readonly width: number;
  readonly start: Int32Array;
  readonly end: Int32Array;
  /** The cell's place in the grid: a whole number for each axis. */
  readonly position: Float64Array;
  /** The parities of its position, as the bits of a number. Cells that touch differ in it. */
  readonly colour: Uint8Array;
  readonly parent: Int32Array;
  readonly isBox: Uint8Array;
  /** The cells at most two steps away, in order and with the cell itself, and how many steps that is. */
  readonly firstNeighbour: Int32Array;
  readonly neighbour: Int32Array;
  readonly distance: Uint8Array;
}

export interface BoxTree {
  readonly dimension: number;
  /** The lowest corner of the root. */
  readonly origin: readonly number[];
  /** Point i of the tree is the user's point order[i]. */
  readonly order: Int32Array;
  /** From the root down. */
  readonly depths: readonly Cells[];
}

type CellLists = Record<"start" | "end" | "position" | "colour" | "parent" | "isBox", number[]>;
type NeighbourLists = Record<"firstNeighbour" | "neighbour" | "distance", number[]>;

/** In a box narrower than this share of its coordinates, rounding would blur the proxy points. */
const FINEST_WIDTH = 2 ** -40;

function shared<T extends Int32Array | Float64Array | Uint8Array>(make: (length: number) => T, list: number[]): T {
  const array = make(list.length);
  array.set(list);
  return array;
}

function sharedCells(width: number, lists: CellLists & NeighbourLists): Cells {
  return {
    width,
    start: shared(sharedInt32, lists.start),
    end: shared(sharedInt32, lists.end),
    position: shared(sharedFloat64, lists.position),
    colour: shared(sharedUint8, lists.colour),
    parent: shared(sharedInt32, lists.parent),
    isBox: shared(sharedUint8, lists.isBox),
    firstNeighbour: shared(sharedInt32, lists.firstNeighbour),
    neighbour: shared(sharedInt32, lists.neighbour),
    distance: shared(sharedUint8, lists.distance),
  };
}

export function cellsWithin(
  { firstNeighbour, neighbour, distance }: Cells,
  cell: number,
  steps: number,
  least = 0,
): number[] {
  const found = [];
  for (let i = firstNeighbour[cell]; i < firstNeighbour[cell + 1]; i++) {
    if (distance[i] <= steps && distance[i] >= least) found.push(neighbour[i]);
  }
  return found;
}

class TreeBuilder {
  readonly order: Int32Array;
  readonly origin: number[];
  readonly width: number;
  private readonly axes: Float64Array[];
  private readonly finest: number;
  private readonly spare: Int32Array;

  constructor(
    points: DenseMatrix,
    private readonly leafSize: number,
  ) {
    ({ origin: this.origin, width: this.width } = boundingCube(points));
    this.axes = axesOf(points);
    this.finest = FINEST_WIDTH * (Math.max(...this.origin.map(Math.abs)) + this.width);
    this.order = consecutive(0, points.rows);
    this.spare = new Int32Array(points.rows);
  }

  root(): Cells {
    const position = this.axes.map(() => 0);
    const cell = { start: [0], end: [this.order.length], position, colour: [0], parent: [-1], isBox: [1] };
    return sharedCells(this.width, { ...cell, firstNeighbour: [0, 1], neighbour: [0], distance: [0] });
  }

  /** The next depth, unless all boxes are leaves. */
  refine(cells: Cells): Cells | undefined {
    const splits = cells.isBox.map((isBox, cell) => Number(isBox === 1 && this.mustSplit(cells, cell)));
    if (!splits.includes(1)) return undefined;
    const children: CellLists = { start: [], end: [], position: [], colour: [], parent: [], isBox: [] };
    const firstChild = [0];
    for (let cell = 0; cell < splits.length; cell++) {
      if (cellsWithin(cells, cell, 1).some((other) => splits[other])) this.split(cells, cell, splits[cell], children);
      firstChild.push(children.start.length);
    }
    return sharedCells(cells.width / 2, { ...children, ...this.findNeighbours(cells, children, firstChild) });
  }

  /** No split parts the copies of one point, so a box of nothing else is a leaf of any size. */
  private mustSplit({ start, end, width }: Cells, cell: number): boolean {
    if (end[cell] - start[cell] <= this.leafSize || width <= this.finest) return false;
    const points = this.order.subarray(start[cell], end[cell]);
    return this.axes.some((x) => points.some((point) => x[point] !== x[points[0]]));
  }

  private split(cells: Cells, cell: number, isBox: number, children: CellLists): void {
    const dimension = this.axes.length;
    const descend = (start: number, end: number, position: number[]): void => {
      const axis = position.length;
      if (start === end) return;
      if (axis === dimension) {
        children.start.push(start);
        children.end.push(end);
        children.position.push(...position);
        children.colour.push(position.reduce((colour, along) => 2 * colour + (along % 2), 0));
        children.parent.push(cell);
        children.isBox.push(isBox);
        return;
      }
      const lower = 2 * cells.position[cell * dimension + axis];
      const middle = this.partition(start, end, axis, (lower + 1) * (cells.width / 2));
      descend(start, middle, [...position, lower]);
      descend(middle, end, [...position, lower + 1]);
    };
    descend(cells.start[cell], cells.end[cell], []);
  }

  /** Moves the points that are less than `offset` from the origin to the front, and returns where the rest begin. */
  private partition(start: number, end: number, axis: number, offset: number): number {
    const { order, spare } = this;
    const [x, origin] = [this.axes[axis], this.origin[axis]];
    let [below, above] = [start, 0];
    for (let i = start; i < end; i++) {
      if (x[order[i]] - origin < offset) order[below++] = order[i];
      else spare[above++] = order[i];
    }
    order.set(spare.subarray(0, above), below);
    return below;
  }

  /** Cells that are at most two steps apart have parents that touch. */
  private findNeighbours(parents: Cells, { parent, position }: CellLists, firstChild: number[]): NeighbourLists {
    const dimension = this.axes.length;
    const lists: NeighbourLists = { firstNeighbour: [0], neighbour: [], distance: [] };
    for (let cell = 0; cell < parent.length; cell++) {
      for (const adjacent of cellsWithin(parents, parent[cell], 1)) {
        for (let other = firstChild[adjacent]; other < firstChild[adjacent + 1]; other++) {
          let steps = 0;
          for (let axis = 0; axis < dimension; axis++) {
            steps = Math.max(steps, Math.abs(position[cell * dimension + axis] - position[other * dimension + axis]));
          }
          if (steps > 2) continue;
          lists.neighbour.push(other);
          lists.distance.push(steps);
        }
      }
      lists.firstNeighbour.push(lists.neighbour.length);
    }
    return lists;
  }
}

/** `points` has a row for each point. A box with more than `leafSize` of them is split. */
export function buildTree(points: DenseMatrix, leafSize: number): BoxTree {
  const builder = new TreeBuilder(points, leafSize);
  const depths = [];
  for (let cells: Cells | undefined = builder.root(); cells; cells = builder.refine(cells)) depths.push(cells);
  return { dimension: points.columns, origin: builder.origin, order: builder.order, depths };
}

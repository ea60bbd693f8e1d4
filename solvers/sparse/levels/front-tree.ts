import { NO_FRONT } from "../../../kernels/index.js";
import { withRoomFor } from "../../../partition/graph/sets.js";
import type { Context } from "./context.js";
import type { Level } from "./level.js";

/**
 * The fronts of the cell at hand, laid out for its elimination. One thread reuses it from cell to cell. The front after
 * the last stands for the cell's element, the parent of those whose border is all boundary. Its pivots are the boundary,
 * though it eliminates none.
 */
export class FrontTree {
  count: number = 0;
  /** The cell's first place. All others count from it. */
  base: number = 0;
  /** Front f eliminates the places from firstPivot[f] up to firstPivot[f + 1]. */
  firstPivot: Int32Array = new Int32Array(0);
  /** Its border is rows[firstRow[f], firstRow[f + 1]), in increasing order. */
  firstRow: Int32Array = new Int32Array(0);
  rows: Int32Array = new Int32Array(0);
  firstChild: Int32Array = new Int32Array(0);
  nextSibling: Int32Array = new Int32Array(0);
  /** Each place's index in the front at hand. */
  indexOf: Int32Array = new Int32Array(0);
  private map: Int32Array = new Int32Array(0);

  pivots(front: number): number {
    return this.firstPivot[front + 1] - this.firstPivot[front];
  }

  border(front: number): number {
    return this.firstRow[front + 1] - this.firstRow[front];
  }

  load({ analysis, layout }: Context, level: Level, cell: number): void {
    const number = level.topology.domainNumber[cell];
    const fronts = analysis.frontsOf(number);
    const places = level.frontOrder(cell);
    const { count, parent } = fronts;
    if (this.indexOf.length < places + 2) this.reserve(2 * places + 2);
    const { firstPivot, firstRow, firstChild, nextSibling } = this;
    this.count = count;
    this.base = layout.unknowns.firstPlace(number);
    firstPivot.set(fronts.firstPivot);
    firstPivot[count + 1] = places;
    firstRow.set(fronts.firstRow);
    firstRow[count + 1] = firstRow[count];
    this.rows = withRoomFor(this.rows, firstRow[count]);
    firstChild.fill(NO_FRONT, 0, count + 1);
    for (let front = 0; front < count; front++) {
      if (parent[front] === NO_FRONT) continue;
      fronts.writeBorder(front, this.rows, firstRow[front]);
      nextSibling[front] = firstChild[parent[front]];
      firstChild[parent[front]] = front;
    }
  }

  /** Makes a front the one at hand. It has its pivots after some `delayed` unknowns, and then its border. */
  enter(front: number, delayed: number = 0): void {
    const { indexOf, rows, firstRow, firstPivot } = this;
    let index = delayed;
    for (let j = firstPivot[front], end = firstPivot[front + 1]; j < end; j++) indexOf[j] = index++;
    for (let r = firstRow[front], end = firstRow[front + 1]; r < end; r++) indexOf[rows[r]] = index++;
  }

  /**
   * The indices in the front at hand of the unknowns that a child delayed, which go from `landing` on, and then of its
   * border. They are valid until the next call.
   */
  mapOf(child: number, delayed: number = 0, landing: number = 0): Int32Array {
    const { indexOf, rows, map } = this;
    for (let i = 0; i < delayed; i++) map[i] = landing + i;
    for (let i = delayed, r = this.firstRow[child], end = this.firstRow[child + 1]; r < end; r++)
      map[i++] = indexOf[rows[r]];
    return map;
  }

  private reserve(places: number): void {
    this.firstPivot = new Int32Array(places);
    this.firstRow = new Int32Array(places);
    this.firstChild = new Int32Array(places);
    this.nextSibling = new Int32Array(places);
    this.indexOf = new Int32Array(places);
    this.map = new Int32Array(places);
  }
}

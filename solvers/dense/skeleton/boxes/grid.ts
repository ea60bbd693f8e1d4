import { lowerBound } from "../../../../partition/graph/sets.js";
import type { Job, Place } from "../../../../runtime/index.js";
import { Scratch } from "../../../blocks/scratch.js";
import { ownerOf } from "./owners.js";
import { cellsWithin, type BoxTree, type Cells } from "./tree.js";

/** The cells of one depth with the points that are still active in them, and their ranks. */
export class Grid {
  readonly cells: Cells;
  private readonly ranges: Int32Array;

  /** `active` is in increasing order, and the same on all ranks. */
  constructor(
    readonly job: Job,
    readonly tree: BoxTree,
    readonly depth: number,
    readonly active: Int32Array,
  ) {
    this.cells = tree.depths[depth];
    const { start, end } = this.cells;
    this.ranges = new Int32Array(2 * start.length).map((_, i) =>
      lowerBound(active, 0, active.length, (i % 2 === 0 ? start : end)[i >> 1]),
    );
  }

  get count(): number {
    return this.cells.start.length;
  }

  /** Where a cell's points begin and end in `active`. */
  rangeOf(cell: number): [first: number, end: number] {
    return [this.ranges[2 * cell], this.ranges[2 * cell + 1]];
  }

  pointsOf(cell: number): Int32Array {
    return this.active.subarray(this.ranges[2 * cell], this.ranges[2 * cell + 1]);
  }

  sizeOf(cell: number): number {
    return this.ranges[2 * cell + 1] - this.ranges[2 * cell];
  }

  sizeOfAll(cells: readonly number[]): number {
    return cells.reduce((size, cell) => size + this.sizeOf(cell), 0);
  }

  within(cell: number, steps: number): number[] {
    return cellsWithin(this.cells, cell, steps);
  }

  middleOf(cell: number): number {
    return (this.cells.start[cell] + this.cells.end[cell]) >>> 1;
  }

  placeOf(cell: number): Place {
    return this.middleOf(cell) / this.tree.order.length;
  }

  rankOf(cell: number): number {
    return ownerOf(this.middleOf(cell), this.tree.order.length, this.job.ranks);
  }

  boxes(): number[] {
    return Array.from(this.cells.isBox.keys()).filter((cell) => this.cells.isBox[cell]);
  }

  /** Those of this rank. */
  ownCells(): number[] {
    return Array.from(this.cells.start.keys()).filter((cell) => this.rankOf(cell) === this.job.rank);
  }

  /** Runs a task for each of this rank's cells that has active points. */
  forOccupiedCells(name: string, task: (cell: number, scratch: Scratch) => void): void {
    const cells = this.ownCells().filter((cell) => this.sizeOf(cell) > 0);
    const run = (i: number): void => Scratch.use(this.job, (scratch) => task(cells[i], scratch));
    this.job.forEach(name, cells.length, run, (i) => this.placeOf(cells[i]));
  }

  /** The ranks of these cells, but for this one. */
  otherRanksOf(cells: readonly number[]): number[] {
    if (this.job.ranks === 1) return [];
    return [...new Set(cells.map((cell) => this.rankOf(cell)))].filter((rank) => rank !== this.job.rank);
  }
}

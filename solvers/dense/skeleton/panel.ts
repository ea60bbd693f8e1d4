/** Some columns of the active matrix in some of its rows, summed from the updates of earlier steps. */
import type { Block } from "../../../kernels/index.js";
import type { Scratch } from "../../blocks/scratch.js";
import { columnAt, endOfRun, rowRange } from "../../blocks/views.js";
import { oppositeSide, type Sides, type Step } from "./step.js";

/** A block for each side, whose rows are `points`. Its columns are the first of them. */
export interface IndexedBlocks {
  readonly points: Int32Array;
  readonly blocks: readonly Block[];
}

/** Entry from[i] of a list of points is row to[i] of the panel. */
interface Matches {
  readonly from: Int32Array;
  readonly to: Int32Array;
}

/** Finds points among the rows of one panel at a time. Each thread has its own. */
export class RowFinder {
  /** One more than each point's row, and 0 for those that have none. */
  private readonly rowOf: Int32Array;
  /** Room for the matches of a list's rows and those of its columns. */
  private readonly lists: Int32Array[];

  constructor(size: number) {
    this.rowOf = new Int32Array(size);
    this.lists = Array.from({ length: 4 }, () => new Int32Array(size));
  }

  /** `rows` can be found while `work` runs. */
  among(rows: Int32Array, work: () => void): void {
    const { rowOf } = this;
    for (let i = 0; i < rows.length; i++) rowOf[rows[i]] = i + 1;
    work();
    for (let i = 0; i < rows.length; i++) rowOf[rows[i]] = 0;
  }

  /** The points from `first` up to `end` that are among the first `count` rows. Valid until `slot` is used again. */
  match(slot: 0 | 1, points: Int32Array, first: number, end: number, count: number): Matches {
    const { rowOf } = this;
    const from = this.lists[2 * slot];
    const to = this.lists[2 * slot + 1];
    let found = 0;
    for (let i = first; i < end; i++) {
      const row = rowOf[points[i]];
      if (row === 0 || row > count) continue;
      from[found] = i;
      to[found++] = row - 1;
    }
    return { from: from.subarray(0, found), to: to.subarray(0, found) };
  }
}

export class Panel {
  private readonly sides: Sides;
  private readonly width: number;

  constructor(
    private readonly scratch: Scratch,
    private readonly finder: RowFinder,
    private readonly target: IndexedBlocks,
  ) {
    this.sides = target.blocks.length as Sides;
    this.width = target.blocks[0].columns;
  }

  /** Adds the stored updates of the finer depths, and takes off those of this depth's steps. Both come in order. */
  update(strips: readonly IndexedBlocks[], steps: readonly Step[]): void {
    this.finder.among(this.target.points, () => {
      for (const strip of strips) this.add(strip);
      for (const step of steps) this.scratch.nested(() => this.subtract(step));
    });
  }

  /** A strip holds each pair of cells once, so it is added both as it is and mirrored. */
  private add({ points, blocks }: IndexedBlocks): void {
    const { finder, target, sides, width } = this;
    const own = blocks[0].columns;
    const columns = finder.match(0, points, 0, own, width);
    if (columns.to.length > 0) {
      const rows = finder.match(1, points, 0, points.length, target.points.length);
      blocks.forEach((from, side) => this.addEntries(from.at, 1, from.stride, rows, columns, target.blocks[side]));
    }
    const rows = finder.match(1, points, 0, own, target.points.length);
    if (rows.to.length === 0) return;
    const mirrored = finder.match(0, points, own, points.length, width);
    blocks.forEach((from, side) => {
      this.addEntries(from.at, from.stride, 1, rows, mirrored, target.blocks[oppositeSide(side, sides)]);
    });
  }

  private addEntries(at: number, down: number, across: number, rows: Matches, columns: Matches, to: Block): void {
    const { words } = this.scratch.heap;
    const { from: sourceRows, to: targetRows } = rows;
    for (let j = 0; j < columns.to.length; j++) {
      const source = (at + columns.from[j] * across) >>> 0;
      const target = columnAt(to, columns.to[j]);
      for (let i = 0; i < targetRows.length; i++) words[target + targetRows[i]] += words[source + sourceRows[i] * down];
    }
  }

  /** A step's border holds all of the panel's columns, and of its rows those of some cells. */
  private subtract(step: Step): void {
    const { finder, target, sides, scratch } = this;
    const border = step.borderPoints;
    const columns = finder.match(0, border, 0, border.length, this.width);
    const rows = finder.match(1, border, 0, border.length, target.points.length);
    if (columns.to.length === 0) return;
    target.blocks.forEach((to, side) => {
      const right = this.rowsOf(step.coupling(oppositeSide(side, sides)), columns.from);
      for (let first = 0, end; first < rows.to.length; first = end) {
        end = endOfRun(rows.to, first, rows.to.length);
        const [from, run] = [rows.from.subarray(first, end), rowRange(to, rows.to[first], end - first)];
        scratch.nested(({ kernels }) => kernels.gemm("NT", -1, this.rowsOf(step.coupling(side), from), right, 1, run));
      }
    });
  }

  private rowsOf(a: Block, rows: Int32Array): Block {
    const isRun = rows[rows.length - 1] - rows[0] === rows.length - 1;
    return isRun ? rowRange(a, rows[0], rows.length) : this.scratch.pickRows(a, rows);
  }
}

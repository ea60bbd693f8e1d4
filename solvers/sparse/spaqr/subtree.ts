/** Eliminates a cell's whole subtree in one task, by multifrontal QR (George and Heath, 1980; Liu, 1986). */
import type { Block } from "../../../kernels/index.js";
import type { Context } from "../levels/context.js";
import { FrontTree, NONE } from "../levels/front-tree.js";
import type { Level } from "../levels/level.js";
import { StepWriter } from "../levels/step-writer.js";
import type { CellRows } from "./cell-rows.js";
import { RowStack } from "./stack.js";
import type { Staircase } from "./staircase.js";
import { storeElement, storePivotRows } from "./store.js";

/** One thread's workspace. */
class SubtreeEliminator {
  private readonly tree: FrontTree = new FrontTree();
  private readonly stack: RowStack;
  /** The fronts whose leftover rows wait for their parent. */
  private readonly waiting: Staircase[] = [];
  /** Each place's column in the front at hand. */
  private columnOf: Int32Array = new Int32Array(0);
  private map: Int32Array = new Int32Array(0);
  /** The first place of the cell at hand. */
  private base: number = 0;

  constructor(
    private readonly context: Context,
    private readonly level: Level,
    private readonly rows: CellRows,
  ) {
    this.stack = new RowStack(context);
  }

  eliminate(cell: number): void {
    const { context, level, tree } = this;
    const interior = level.interior[cell];
    const boundary = level.elements.order[cell];
    const places = interior + boundary;
    if (this.columnOf.length < places) {
      this.columnOf = new Int32Array(2 * places);
      this.map = new Int32Array(2 * places);
    }
    this.base = context.layout.unknowns.firstPlace(cell);
    tree.analyse(this.rows, this.base, interior, places);

    const steps = StepWriter.forCell(context, level, cell, tree);
    for (let f = 0; f < tree.count; f++) {
      const firstPivot = tree.firstPivot[f];
      const pivots = tree.pivots(f);
      const border = tree.border(f);
      for (let i = 0; i < border; i++) this.columnOf[tree.rows[tree.firstRow[f] + i]] = pivots + i;
      const front = this.factor(f, { first: firstPivot, count: pivots }, { columns: pivots + border, pivots });
      storePivotRows(context, level, { domain: cell, front }, (factored) =>
        steps.eliminate(firstPivot, factored, tree.rows, tree.firstRow[f]),
      );
      if (border > 0) this.waiting[f] = front;
      else context.job.heap.free(front.matrix.at);
    }

    const last = this.factor(tree.count, { first: interior, count: boundary }, { columns: boundary, pivots: 0 });
    storeElement(context, level, { domain: cell, rows: last.leftover });
    context.job.heap.free(last.matrix.at);
  }

  /** A front of its children's leftovers and the rows that start in the `leading` places, its first columns. */
  private factor(
    f: number,
    leading: { first: number; count: number },
    shape: { columns: number; pivots: number },
  ): Staircase {
    const { tree, stack, waiting } = this;
    const { firstRow } = this.rows;
    const first = this.base + leading.first;
    stack.begin(shape.columns);
    for (let j = 0; j < leading.count; j++) {
      this.columnOf[leading.first + j] = j;
      stack.count(j, firstRow[first + j + 1] - firstRow[first + j] + this.shiftRows(first + j));
    }
    for (let child = tree.firstChild[f]; child !== NONE; child = tree.nextSibling[child]) {
      stack.countTrapezoid(waiting[child].leftover.rows, this.columnsOf(child));
    }

    const front = stack.open(shape.pivots);
    for (let child = tree.firstChild[f]; child !== NONE; child = tree.nextSibling[child]) {
      stack.placeTrapezoid([waiting[child].leftover], this.columnsOf(child));
      this.context.job.heap.free(waiting[child].matrix.at);
    }
    this.placeRows(first, leading.count, front.matrix);
    front.factor();
    front.dropReflectors();
    return front;
  }

  private shiftRows(place: number): number {
    return this.context.shift ? this.context.layout.unknowns.owned[place] : 0;
  }

  private columnsOf(child: number): Int32Array {
    const { map, columnOf } = this;
    const { rows, firstRow } = this.tree;
    for (let i = firstRow[child]; i < firstRow[child + 1]; i++) map[i - firstRow[child]] = columnOf[rows[i]];
    return map;
  }

  private placeRows(first: number, count: number, { at, stride }: Block): void {
    const { base, columnOf } = this;
    const { firstRow, rowStart, later, values } = this.rows;
    const { words } = this.context.job.heap;
    const scale = this.context.scaling.column;
    for (let j = 0; j < count; j++) {
      if (this.shiftRows(first + j) > 0) words[at + this.stack.takeRow(j) + j * stride] = this.context.shift!;
      for (let row = firstRow[first + j]; row < firstRow[first + j + 1]; row++) {
        const rowAt = at + this.stack.takeRow(j);
        for (let e = rowStart[row]; e < rowStart[row + 1]; e++) {
          words[rowAt + columnOf[later[e]] * stride] = values[e] * scale[base + later[e]];
        }
      }
    }
  }
}

export function cellEliminator(context: Context, level: Level, rows: CellRows): (cell: number) => void {
  const eliminator = new SubtreeEliminator(context, level, rows);
  return (cell) => eliminator.eliminate(cell);
}

/** Eliminates a cell's whole subtree in one task, by the multifrontal method (Duff and Reid, 1983). */
import { block, NO_FRONT, subBlock, type Block } from "../../../kernels/index.js";
import type { Context } from "../levels/context.js";
import { FrontTree } from "../levels/front-tree.js";
import type { Level } from "../levels/level.js";
import { extendInto, region, type Region } from "../levels/region.js";
import { StepWriter } from "../levels/step-writer.js";
import { Count } from "../levels/tally.js";
import type { CellMatrices } from "./cell-matrices.js";

/** One thread's workspace. */
class SubtreeEliminator {
  private readonly tree: FrontTree = new FrontTree();
  private frontAt: Uint32Array = new Uint32Array(0);
  /** Where row 0 of each of the element's columns is, or would be. */
  private columnAt: Float64Array = new Float64Array(0);

  constructor(
    private readonly context: Context,
    private readonly level: Level,
    private readonly matrices: CellMatrices,
  ) {}

  eliminate(cell: number): void {
    const { context, level, tree } = this;
    const { heap } = context.job;
    const places = level.frontOrder(cell);
    if (this.frontAt.length < places) {
      this.frontAt = new Uint32Array(2 * places);
      this.columnAt = new Float64Array(2 * places);
    }
    tree.load(context, level, cell);

    const steps = StepWriter.forCell(context, level, cell, tree);

    const pivotsAt = context.symmetric ? 0 : heap.allocate(level.interior[cell]);
    for (let front = 0; front < tree.count; front++) {
      const whole = this.assemble(front);
      const k = tree.pivots(front);
      const m = tree.border(front);
      const pivotBlock = subBlock(whole, 0, 0, k, k);
      this.factor(cell, whole, k, pivotsAt);
      level.tally.addPivots(cell, pivotBlock, pivotsAt);
      const factored = { pivotBlock, below: subBlock(whole, k, 0, m, k), right: subBlock(whole, 0, k, k, m), pivotsAt };
      steps.eliminate(tree.firstPivot[front], factored, tree.rows, tree.firstRow[front]);
      if (m === 0) heap.free(whole.at);
    }
    if (pivotsAt !== 0) heap.free(pivotsAt);
    this.assembleElement(cell);
  }

  private factor(cell: number, whole: Block, pivots: number, pivotsAt: number): void {
    const { kernels, symmetric, smallestPivot } = this.context;
    const { tally } = this.level;
    if (!symmetric) tally.add(cell, Count.perturbed, kernels.getrf(whole, pivots, pivots, pivotsAt, smallestPivot));
    else if (!tally.broken && !kernels.potrf(whole, pivots, smallestPivot)) tally.addBreakdown(cell);
  }

  private assemble(front: number): Block {
    const { context, tree } = this;
    tree.enter(front);
    const order = tree.pivots(front) + tree.border(front);
    const whole = block(context.job.heap.allocate(order * order), order, order);
    this.frontAt[front] = whole.at;
    context.kernels.fill(whole, 0);
    this.addEntries(tree.firstPivot[front], tree.pivots(front), whole);
    for (let child = tree.firstChild[front]; child !== NO_FRONT; child = tree.nextSibling[child]) {
      const map = tree.mapOf(child);
      const placement = { map, firstRow: 0, firstColumn: 0, rowShift: 0, columnShift: 0, lowerOnly: context.symmetric };
      context.kernels.extendAdd(this.updateOf(child), whole, placement);
      context.job.heap.free(this.frontAt[child]);
    }
    return whole;
  }

  /** The Schur complement that a front left. */
  private updateOf(front: number): Block {
    const pivots = this.tree.pivots(front);
    const border = this.tree.border(front);
    const order = pivots + border;
    return block(this.frontAt[front] + pivots * (order + 1), border, border, order);
  }

  private addEntries(firstPivot: number, pivots: number, { at, stride }: Block): void {
    const { indexOf, base } = this.tree;
    const { job, scaling, symmetric } = this.context;
    const { entryStart, later, lower, upper = lower, diagonal } = this.matrices;
    const { row, column } = scaling;
    const { words } = job.heap;
    for (let c = 0; c < pivots; c++) {
      const j = base + firstPivot + c;
      words[at + c + c * stride] = row[j] * diagonal[j] * column[j];
      for (let e = entryStart[j], end = entryStart[j + 1]; e < end; e++) {
        const i = base + later[e];
        const r = indexOf[later[e]];
        words[at + r + c * stride] = row[i] * lower[e] * column[j];
        if (!symmetric) words[at + c + r * stride] = row[j] * upper[e] * column[i];
      }
    }
  }

  private assembleElement(cell: number): void {
    const { context, tree } = this;
    const { elements } = this.level;
    tree.enter(tree.count);
    for (let s = elements.firstStrip(cell); s < elements.endStrip(cell); s++) elements.open(s, context);
    const strips = elements.stripsOf(cell);
    this.addBoundaryEntries(this.level.interior[cell], strips);
    for (let child = tree.firstChild[tree.count]; child !== NO_FRONT; child = tree.nextSibling[child]) {
      const update = region(this.updateOf(child), 0, 0);
      const map = tree.mapOf(child);
      for (const strip of strips) extendInto(context.kernels, update, map, strip, context.symmetric);
      context.job.heap.free(this.frontAt[child]);
    }
  }

  private addBoundaryEntries(interior: number, strips: readonly Region[]): void {
    const { columnAt } = this;
    const { base } = this.tree;
    const { job, scaling, symmetric } = this.context;
    const { entryStart, later, lower, upper = lower, diagonal } = this.matrices;
    const { row, column } = scaling;
    let columns = 0;
    for (const strip of strips) {
      for (let c = 0; c < strip.columns; c++) columnAt[strip.column + c] = strip.at + c * strip.stride - strip.row;
      columns += strip.columns;
    }
    const { words } = job.heap;
    for (let c = 0; c < columns; c++) {
      const j = base + interior + c;
      words[columnAt[c] + c] = row[j] * diagonal[j] * column[j];
      for (let e = entryStart[j]; e < entryStart[j + 1]; e++) {
        const i = base + later[e];
        const r = later[e] - interior;
        words[columnAt[c] + r] = row[i] * lower[e] * column[j];
        if (!symmetric) words[columnAt[r] + c] = row[j] * upper[e] * column[i];
      }
    }
  }
}

export function cellEliminator(context: Context, level: Level, matrices: CellMatrices): (cell: number) => void {
  const eliminator = new SubtreeEliminator(context, level, matrices);
  return (cell) => eliminator.eliminate(cell);
}

/** Eliminates a cell's whole subtree in one task, by the multifrontal method (Duff and Reid, 1983). */
import { block, NO_FRONT, subBlock, type Block } from "../../../kernels/index.js";
import type { Context } from "../levels/context.js";
import { FrontTree } from "../levels/front-tree.js";
import type { Level } from "../levels/level.js";
import { extendInto, region, type Region } from "../levels/region.js";
import { splitFront, StepWriter } from "../levels/step-writer.js";
import type { CellMatrices } from "./cell-matrices.js";
import { choleskyFloor, Pivots, triesCholesky } from "./pivoting.js";

/** One thread's workspace. A front has the unknowns that its children delayed, then its own pivots, then its border. */
class SubtreeEliminator {
  private readonly tree: FrontTree = new FrontTree();
  private frontAt: Uint32Array = new Uint32Array(0);
  private frontOrder: Int32Array = new Int32Array(0);
  /** The places of the unknowns that each front delayed, where there are any. */
  private readonly delayed: Map<number, Int32Array> = new Map();
  /** The places of the unknowns of the front at hand, and for LU those of its fully summed rows. */
  private unknowns: Int32Array = new Int32Array(0);
  private rows: Int32Array = new Int32Array(0);
  /** Where row 0 of each of the element's columns is, or would be. */
  private columnAt: Float64Array = new Float64Array(0);

  constructor(
    private readonly context: Context,
    private readonly level: Level,
    private readonly matrices: CellMatrices,
  ) {}

  eliminate(cell: number): void {
    const { context, level, tree } = this;
    this.reserve(level.frontOrder(cell));
    tree.load(context, level, cell);
    this.delayed.clear();
    const steps = StepWriter.forCell(context, level, cell, tree);
    const notesAt = context.heap.allocate(Pivots.words(level.interior[cell]));
    const isDefinite = triesCholesky(context, level);

    for (let front = 0; front < tree.count; front++) {
      const delayed = this.gatherDelayed(front);
      if (!isDefinite || delayed > 0 || !this.tryCholesky(cell, front, steps)) {
        const whole = this.assemble(front, delayed);
        const left = subBlock(whole, 0, 0, whole.rows, delayed + tree.pivots(front));
        const pivots = new Pivots(context, left, notesAt);
        const count = pivots.factorPanel(level, cell, 0, left.columns);
        this.updateBorder(whole, left.columns, count, pivots);
        this.writeStep(front, { whole, delayed, count, pivots }, steps);
      }
      this.freeChildren(front);
      if (tree.border(front) === 0) context.heap.free(this.frontAt[front]);
    }
    context.heap.free(notesAt);

    const delayed = this.gatherDelayed(tree.count);
    if (delayed > 0) steps.listDelayed(this.unknowns.subarray(0, delayed));
    steps.close(level, cell);
    this.assembleElement(cell, delayed);
    this.freeChildren(tree.count);
  }

  private reserve(places: number): void {
    if (this.frontAt.length >= places) return;
    this.frontAt = new Uint32Array(2 * places);
    [this.frontOrder, this.unknowns, this.rows] = [0, 1, 2].map(() => new Int32Array(2 * places));
    this.columnAt = new Float64Array(2 * places);
  }

  /** Starts `unknowns` with those that a front's children delayed, and counts them. */
  private gatherDelayed(front: number): number {
    const { tree, delayed } = this;
    let count = 0;
    for (let child = tree.firstChild[front]; delayed.size > 0 && child !== NO_FRONT; child = tree.nextSibling[child]) {
      const places = delayed.get(child);
      if (!places) continue;
      this.unknowns.set(places, count);
      count += places.length;
    }
    return count;
  }

  /** False where the front is to be assembled again, and pivoted. */
  private tryCholesky(cell: number, front: number, steps: StepWriter): boolean {
    const { context, tree } = this;
    const { tally } = this.level;
    const whole = this.assemble(front, 0);
    if (!tally.broken && !context.kernels.potrf(whole, tree.pivots(front), choleskyFloor(context))) {
      if (context.nullPivot !== undefined) {
        context.heap.free(whole.at);
        return false;
      }
      tally.addBreakdown(cell);
    }
    const factored = splitFront(whole, tree.pivots(front), 0);
    tally.addPivots(cell, factored.pivotBlock, 0);
    steps.eliminate(tree.firstPivot[front], factored, tree.rows, tree.firstRow[front]);
    return true;
  }

  /** Applies `count` pivots to the columns after the fully summed ones. */
  private updateBorder(whole: Block, summed: number, count: number, pivots: Pivots): void {
    const { kernels, symmetric } = this.context;
    const [border, rest] = [whole.rows - summed, whole.rows - count];
    if (symmetric) {
      const below = subBlock(whole, summed, 0, border, count);
      return kernels.syrkd(below, pivots.diagonalAt(0), subBlock(whole, summed, summed, border, border));
    }
    const right = subBlock(whole, 0, summed, count, border);
    kernels.laswp(subBlock(whole, 0, summed, summed, border), pivots.rowSwapsAt(0), count);
    if (count > 1) kernels.trsm("LLNU", subBlock(whole, 0, 0, count, count), right);
    kernels.gemm(
      "NN",
      -1,
      subBlock(whole, count, 0, rest, count),
      right,
      1,
      subBlock(whole, count, summed, rest, border),
    );
  }

  private writeStep(front: number, { whole, delayed, count, pivots }: Pivoted, steps: StepWriter): void {
    const { context, tree, unknowns, rows } = this;
    const [first, summed, taken] = [tree.firstPivot[front], delayed + tree.pivots(front), { first: 0, end: count }];
    if (!context.symmetric && delayed === 0 && count === summed && pivots.countSwaps(taken) === 0)
      return steps.eliminate(first, splitFront(whole, count, pivots.rowSwapsAt(0)), tree.rows, tree.firstRow[front]);

    for (let i = delayed; i < summed; i++) unknowns[i] = first + i - delayed;
    for (let i = summed, r = tree.firstRow[front]; i < whole.rows; i++) unknowns[i] = tree.rows[r++];
    const moved = context.symmetric ? 0 : summed;
    for (let i = 0; i < moved; i++) rows[i] = unknowns[i];
    pivots.reorder(taken, unknowns, rows);
    const factored = splitFront(whole, count, context.symmetric ? pivots.diagonalAt(0) : 0);
    steps.eliminateListed(factored, { unknowns, rows, moved });
    if (count < summed) this.delayed.set(front, unknowns.slice(count, summed));
  }

  private assemble(front: number, delayed: number): Block {
    const { context, tree } = this;
    tree.enter(front, delayed);
    const order = delayed + tree.pivots(front) + tree.border(front);
    const whole = block(context.heap.allocate(order * order), order, order);
    this.frontAt[front] = whole.at;
    this.frontOrder[front] = order;
    context.kernels.fill(whole, 0);
    this.addEntries(front, delayed, whole);
    for (let child = tree.firstChild[front], next = 0; child !== NO_FRONT; child = tree.nextSibling[child]) {
      const update = this.updateOf(child);
      const map = tree.mapOf(child, update.rows - tree.border(child), next);
      const placement = { map, firstRow: 0, firstColumn: 0, rowShift: 0, columnShift: 0, lowerOnly: context.symmetric };
      context.kernels.extendAdd(update, whole, placement);
      next += update.rows - tree.border(child);
    }
    return whole;
  }

  private freeChildren(front: number): void {
    const { context, tree } = this;
    for (let child = tree.firstChild[front]; child !== NO_FRONT; child = tree.nextSibling[child])
      context.heap.free(this.frontAt[child]);
  }

  /** The Schur complement that a front left. */
  private updateOf(front: number): Block {
    const order = this.frontOrder[front];
    const rest = this.tree.border(front) + (this.delayed.size === 0 ? 0 : (this.delayed.get(front)?.length ?? 0));
    return block(this.frontAt[front] + (order - rest) * (order + 1), rest, rest, order);
  }

  private addEntries(front: number, delayed: number, whole: Block): void {
    const { indexOf, base, firstPivot } = this.tree;
    const { heap, scaling, symmetric } = this.context;
    const { entryStart, later } = this.matrices;
    const { row, column } = scaling;
    const { words, width } = heap;
    const stride = width * whole.stride;
    for (let part = 0; part < width; part++) {
      const { lower, upper = lower, diagonal } = part === 0 ? this.matrices : this.matrices.imaginary!;
      const at = width * whole.at + part;
      for (let j = base + firstPivot[front], c = delayed; j < base + firstPivot[front + 1]; j++, c++) {
        words[at + width * c + c * stride] = row[j] * diagonal[j] * column[j];
        for (let e = entryStart[j], end = entryStart[j + 1]; e < end; e++) {
          const i = base + later[e];
          const r = indexOf[later[e]];
          words[at + width * r + c * stride] = row[i] * lower[e] * column[j];
          if (!symmetric) words[at + width * c + r * stride] = row[j] * upper[e] * column[i];
        }
      }
    }
  }

  private assembleElement(cell: number, delayed: number): void {
    const { context, tree } = this;
    const { elements } = this.level;
    tree.enter(tree.count, delayed);
    for (let s = elements.firstStrip(cell); s < elements.endStrip(cell); s++) elements.open(s, context);
    if (delayed > 0) elements.openDelayed(cell, delayed, context);
    this.addBoundaryEntries(this.level.interior[cell], elements.stripsOf(cell));
    const parts = elements.partsOf(cell);
    for (let child = tree.firstChild[tree.count], next = 0; child !== NO_FRONT; child = tree.nextSibling[child]) {
      const update = region(this.updateOf(child), 0, 0);
      const map = tree.mapOf(child, update.rows - tree.border(child), next);
      for (const part of parts) extendInto(context.kernels, update, map, part, context.symmetric);
      next += update.rows - tree.border(child);
    }
  }

  private addBoundaryEntries(interior: number, strips: readonly Region[]): void {
    const { columnAt } = this;
    const { base } = this.tree;
    const { heap, scaling, symmetric } = this.context;
    const { entryStart, later } = this.matrices;
    const { row, column } = scaling;
    let columns = 0;
    for (const strip of strips) {
      for (let c = 0; c < strip.columns; c++) columnAt[strip.column + c] = strip.at + c * strip.stride - strip.row;
      columns += strip.columns;
    }
    const { words, width } = heap;
    for (let part = 0; part < width; part++) {
      const { lower, upper = lower, diagonal } = part === 0 ? this.matrices : this.matrices.imaginary!;
      for (let c = 0; c < columns; c++) {
        const j = base + interior + c;
        words[width * (columnAt[c] + c) + part] = row[j] * diagonal[j] * column[j];
        for (let e = entryStart[j]; e < entryStart[j + 1]; e++) {
          const i = base + later[e];
          const r = later[e] - interior;
          words[width * (columnAt[c] + r) + part] = row[i] * lower[e] * column[j];
          if (!symmetric) words[width * (columnAt[r] + c) + part] = row[j] * upper[e] * column[i];
        }
      }
    }
  }
}

/** A front that took `delayed` unknowns from its children, and found `count` pivots. */
interface Pivoted {
  readonly whole: Block;
  readonly delayed: number;
  readonly count: number;
  readonly pivots: Pivots;
}

export function cellEliminator(context: Context, level: Level, matrices: CellMatrices): (cell: number) => void {
  const eliminator = new SubtreeEliminator(context, level, matrices);
  return (cell) => eliminator.eliminate(cell);
}

/**
 * The second half of a low-rank elimination, which every rank does for the blocks that it holds. The cluster's blocks
 * shrink to its coarse unknowns, and its fine ones leave a Schur complement on its neighbours, and on no one else.
 */
import { block, subBlock, type Block } from "../../../kernels/index.js";
import { lowerBound } from "../../../partition/graph/sets.js";
import { setIdentity } from "../../blocks/operations.js";
import { Distance } from "./clusters/reach.js";
import type { Context } from "./context.js";
import type { Level } from "./level.js";
import { mergeAround, mergeChildren } from "./merge.js";
import type { Outcome } from "./outcome.js";
import { roomForRows } from "./panel.js";

/** A neighbour: its size at present, and its run of the outcome's near rows. */
interface Neighbour {
  readonly cluster: number;
  readonly size: number;
  readonly row: number;
  readonly rows: number;
}

/** One thread's own. */
export class Updater {
  private readonly count: Int32Array;
  private readonly index: Int32Array;

  constructor(
    private readonly context: Context,
    private readonly level: Level,
  ) {
    ({ count: this.count, index: this.index } = roomForRows(level));
  }

  update(s: number, outcome: Outcome): void {
    const { level, count } = this;
    const { start, items, distance } = level.reach;
    // The owner has merged these blocks into the outcome, so their parts must not be merged later.
    if (!level.isLocal(s)) mergeAround(this.context, level, s);
    outcome.readRows(count, this.index);
    level.kept[s] = outcome.kept;
    const neighbours: Neighbour[] = [];
    for (let e = start[s], near = 0, far = 0; e < start[s + 1]; e++) {
      const cluster = items[e];
      const rows = count[e - start[s]];
      const isNear = distance[e] === Distance.near;
      if (level.isLocal(s) || level.isLocal(cluster)) {
        if (cluster === s) this.shrinkDiagonal(e, outcome);
        else this.shrink(s, e, outcome, isNear ? near : far);
      }
      if (isNear && rows > 0) neighbours.push({ cluster, size: level.sizeAt(cluster, s), row: near, rows });
      if (isNear) near += rows;
      else far += rows;
    }
    for (let i = 0; outcome.kept < outcome.size && i < neighbours.length; i++) {
      for (let j = 0; j <= i; j++) {
        const a = neighbours[i];
        const b = neighbours[j];
        if (level.isLocal(a.cluster) || level.isLocal(b.cluster)) this.subtractProduct(a, b, outcome);
      }
    }
  }

  private shrinkDiagonal(pair: number, outcome: Outcome): void {
    const { level, context } = this;
    const { kept } = outcome;
    level.discard(pair);
    if (kept === 0) return;
    level.blockAt[pair] = context.heap.allocate(kept * kept);
    if (outcome.isScaled) setIdentity(context, level.side(pair, 0, kept, kept));
    else context.kernels.copy("N", outcome.diagonal, level.side(pair, 0, kept, kept));
  }

  private shrink(s: number, e: number, outcome: Outcome, row: number): void {
    const { level, index } = this;
    const { heap, kernels, sides } = this.context;
    const { reach } = level;
    const c = reach.items[e];
    const pair = reach.pair[e];
    const taken = this.count[e - reach.start[s]];
    const rows = level.sizeAt(c, s);
    const kept = outcome.kept;
    level.discard(pair);
    if (taken * kept === 0) return;
    if (taken < rows) level.open(pair, sides * rows * kept);
    else level.blockAt[pair] = heap.allocate(sides * rows * kept);
    const form = c > s ? "N" : "T";
    for (let side = 0; side < sides; side++) {
      const all = reach.distance[e] === Distance.near ? outcome.nearRows(side) : outcome.farRows(side);
      const from = subBlock(all, row, 0, taken, kept);
      const to = c > s ? level.side(pair, side, rows, kept) : level.side(pair, sides - 1 - side, kept, rows);
      if (taken === rows) {
        kernels.copy(form, from, to);
        continue;
      }
      const down = c > s ? 1 : kept;
      const across = c > s ? rows : 1;
      for (let j = 0; j < kept; j++) {
        for (let i = 0; i < taken; i++)
          heap.copy(form, from.at + i + j * from.stride, to.at + index[row + i] * down + j * across);
      }
    }
  }

  /** The Schur complement's block of two neighbours, of which a is not the lesser. */
  private subtractProduct(a: Neighbour, b: Neighbour, outcome: Outcome): void {
    const { level } = this;
    const { heap, kernels, sides, symmetric } = this.context;
    const { start, items } = level.reach;
    const pair = lowerBound(items, start[a.cluster], start[a.cluster + 1], b.cluster);
    const isWhole = a.rows === a.size && b.rows === b.size;
    const lowerOnly = symmetric && a === b;
    if (level.blockAt[pair] === 0) mergeChildren(this.context, level, pair, a.cluster);
    level.open(pair, level.blockWords(a.size, b.size, a === b));
    const spareAt = isWhole ? 0 : heap.allocate(a.rows * b.rows);
    for (let side = 0; side < (a === b ? 1 : sides); side++) {
      const target = level.side(pair, side, a.size, b.size);
      const product: Block = isWhole ? target : block(spareAt, a.rows, b.rows);
      const left = outcome.fine(side, a.row, a.rows);
      if (lowerOnly) kernels.syrk("N", -1, left, +isWhole, product);
      else kernels.gemm("NT", -1, left, outcome.fine(sides - 1 - side, b.row, b.rows), +isWhole, product);
      if (isWhole) continue;
      const placement = {
        map: this.index,
        firstRow: a.row,
        firstColumn: b.row,
        rowShift: 0,
        columnShift: 0,
        lowerOnly,
      };
      kernels.extendAdd(product, target, placement);
    }
    if (!isWhole) heap.free(spareAt);
  }
}

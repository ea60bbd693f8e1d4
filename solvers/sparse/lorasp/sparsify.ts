/**
 * The first half of a low-rank elimination (Chen et al., 2.1). A cluster s is scaled so that A_ss = I, and rotated so
 * that its far blocks A_ws have their weight in its first, coarse, unknowns. The rest of them is dropped. Since the
 * rotation is orthogonal, the fine unknowns are not coupled to the coarse ones: the paper's V' inv(A_ss) U = 0.
 */
import { block, subBlock, type Block } from "../../../kernels/index.js";
import { setIdentity } from "../../blocks/operations.js";
import { wordAfter } from "../../blocks/views.js";
import { Scaler } from "../levels/scaler.js";
import { Count } from "../levels/tally.js";
import { findBasis } from "./basis.js";
import { Distance } from "./clusters/reach.js";
import type { Context } from "./context.js";
import type { Level } from "./level.js";
import { mergeAround } from "./merge.js";
import { Outcome } from "./outcome.js";
import { PanelGatherer, type Panel } from "./panel.js";
import { ClusterRecord } from "./record.js";

/** A nearly singular cluster waits for the next level, up to this size. A larger one has its pivots replaced. */
const LARGEST_POSTPONED = 256;

/** One thread's own. */
export class Sparsifier {
  private readonly gatherer: PanelGatherer;

  constructor(
    private readonly context: Context,
    private readonly level: Level,
  ) {
    this.gatherer = new PanelGatherer(context, level);
  }

  sparsify(s: number): Outcome {
    const { context, level } = this;
    const { heap, kernels } = context;
    const size = level.size[s];
    const entries = level.reach.start[s + 1] - level.reach.start[s];
    mergeAround(context, level, s);
    const panel = this.gatherer.gather(s);
    const { near, far } = panel;
    const q = block(heap.allocate(size * size + Scaler.words(context, size)), size, size);
    const scaler = new Scaler(context, wordAfter(q), size);

    const isScaled = this.factorDiagonal(s, panel.diagonal, scaler);
    let kept = size;
    if (isScaled) {
      this.scale(panel, scaler);
      const farRows = panel.sides.map((side) => subBlock(side, near, 0, far, size));
      kept = far === 0 ? 0 : findBasis(context, farRows, level.truncation, q);
    }

    const record = new ClusterRecord(context, size, kept, kept < size ? near : 0);
    const outcome = Outcome.allocate(context, { size, kept, entries, isScaled }, panel);
    if (!isScaled) kernels.copy("N", panel.diagonal, outcome.diagonal);
    const rotate = (from: Block, to: Block): void => {
      if (record.splits) kernels.gemm("NN", 1, from, block(q.at, size, to.columns), 0, to);
      else if (to.columns > 0) kernels.copy("N", from, to);
    };
    panel.sides.forEach((side, i) => {
      rotate(subBlock(side, 0, 0, near, size), outcome.nearRows(i));
      rotate(subBlock(side, near, 0, far, size), outcome.farRows(i));
    });

    const at = (level.recordAt[s] = heap.allocate(record.length));
    this.writeBorder(s, panel, record);
    if (record.splits) scaler.writeBases(q, at + record.basis);
    this.writeFronts(at, record, outcome, scaler, q);
    level.tally.add(s, Count.kept, kept);
    level.tally.add(s, Count.entries, record.entries);
    heap.free(q.at);
    heap.free(panel.at);
    return outcome;
  }

  /** False, with the identity for a scaler, where Cholesky breaks down or the cluster is postponed. */
  private factorDiagonal(s: number, diagonal: Block, scaler: Scaler): boolean {
    const { kernels, symmetric, smallestPivot } = this.context;
    const { tally, clusters } = this.level;
    const { lower, pivotsAt } = scaler;
    const size = lower.rows;
    kernels.copy("N", diagonal, lower);
    const mustPivot = !symmetric && (clusters === 1 || size > LARGEST_POSTPONED);
    if (mustPivot) tally.add(s, Count.perturbed, kernels.getrf(lower, size, size, pivotsAt, smallestPivot));
    const isFactored = mustPivot || (!tally.broken && scaler.factor(smallestPivot));
    if (symmetric && !isFactored) tally.addBreakdown(s);
    if (isFactored) {
      tally.addPivots(s, lower, pivotsAt);
      scaler.balance();
    } else {
      scaler.makeIdentity();
    }
    return isFactored;
  }

  /** A_xs U^-1, and for LU the transpose of L^-1 P A_sx. */
  private scale({ sides: [below, beside] }: Panel, scaler: Scaler): void {
    scaler.scaleColumns(below);
    if (!beside) return;
    const { heap } = this.context;
    for (let j = 0; j < beside.columns; j++) {
      const apart = (heap.real(scaler.pivotsAt + j) - j) * beside.stride;
      for (let i = beside.at + j * beside.stride, end = i + beside.rows; apart !== 0 && i < end; i++)
        heap.swap(i, i + apart);
    }
    this.context.kernels.trsm("RLTN", scaler.lower, beside);
  }

  private writeBorder(s: number, { count, index }: Panel, { border }: ClusterRecord): void {
    const { heap } = this.context;
    const { reach, segments, recordAt } = this.level;
    const at = recordAt[s];
    heap.set(at, border);
    for (let e = reach.start[s], row = 0; row < border; e++) {
      if (reach.distance[e] !== Distance.near) continue;
      const end = row + count[e - reach.start[s]];
      for (; row < end; row++) heap.set(at + 1 + row, segments.neighbourRow[e] + index[row]);
    }
  }

  private writeFronts(at: number, record: ClusterRecord, outcome: Outcome, scaler: Scaler, spare: Block): void {
    const { heap, kernels, sides } = this.context;
    const { pivots, border, splits } = record;
    const identity = block(spare.at, pivots, pivots);
    if (splits) setIdentity(this.context, identity);
    for (let side = 0; side < sides; side++) {
      const triangle = splits ? identity : side === 0 ? scaler.lower : scaler.upperTransposed;
      const below = border > 0 ? outcome.fine(side, 0, border) : block(at, 0, pivots);
      kernels.pack("lower", triangle, below, at + record.front(side));
    }
    if (record.hasRowSwaps) heap.run(at + record.rowSwaps, pivots).set(heap.run(scaler.pivotsAt, pivots));
  }
}

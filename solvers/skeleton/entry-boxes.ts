/** Skeletonizes the boxes of a pass from the matrix's entries. */
import type { Block } from "../../kernels/index.js";
import { rowRange } from "../dense/columns.js";
import type { DenseOperator } from "../dense/operator.js";
import { eliminate } from "./eliminate.js";
import { FarField } from "./far-field.js";
import { Panel, type RowFinder } from "./panel.js";
import { concatenate } from "./grid.js";
import type { BoxWork, Pass } from "./pass.js";
import { ProxySurface } from "./proxy.js";
import { Scratch } from "./scratch.js";
import { SIDES, Step, type Sides } from "./step.js";
import type { Strips } from "./strips.js";

export interface EntrySetup {
  readonly a: DenseOperator;
  readonly tol: number;
  readonly maxRank?: number;
  readonly sides: Sides;
  readonly finder: RowFinder;
}

/** Without a proxy, the far field is made in pieces of about so many entries, which stay in the cache. */
const PIECE_ENTRIES = 2 ** 16;
/** The decomposition bounds the error of each column, and that of the block is somewhat larger. */
const COLUMN_SHARE = 0.85;
/** To eliminate fewer points is not worth the blocks that it would fill in between the neighbours. */
const MOST_KEPT = 0.8;
/** A far field below this share of the box's diagonal is compressed as if it were that large, and may vanish. */
const FAINTEST_FIELD = 1e-3;

export class EntryBoxes implements BoxWork {
  readonly name: string;
  readonly sight: number;
  private readonly surface: ProxySurface;

  /** `before` are the depth's earlier passes, and `finer` holds the updates of the depths below it. */
  constructor(
    private readonly setup: EntrySetup,
    private readonly pass: Pass,
    private readonly before: readonly Pass[],
    private readonly finer: Strips | undefined,
  ) {
    this.name = `${pass.reach ? "strong" : "weak"} geqp3 ${setup.sides === 1 ? "potrf" : "getrf"} trsm`;
    this.sight = pass.reach + 1;
    this.surface = new ProxySurface(pass, setup.tol, setup.a.matrix.proxy?.encloses ?? true);
  }

  skeletonize(cell: number): Step {
    const { pass, setup } = this;
    const box = pass.pointsOf(cell);
    if (box.length === 0) return Step.idle(pass.job.heap, box);
    // Updates reach one ring of cells beyond the near field. From there on, the entries are still the matrix's own.
    const [near, ring] = [pass.nearPoints(cell), pass.pointsAround(cell, this.sight)];
    const distant = this.distantRuns(cell);
    const distantCount = distant.reduce((count, run) => count + run.length, 0);
    const { proxy } = setup.a.matrix;
    const proxyRows = proxy && distantCount > this.surface.count ? proxy.rows(this.surface.count) : 0;
    // An active point stands for many that were eliminated, and passes its error on to all of them.
    const tol = COLUMN_SHARE * setup.tol * Math.sqrt(box.length / (pass.cells.end[cell] - pass.cells.start[cell]));
    const nearRows = box.length + near.length;

    return Scratch.use(pass.job, (scratch) => {
      const points = concatenate([box, near, ring]);
      const columns = this.indicesOf(box);
      const whole = SIDES[setup.sides].map((side) =>
        scratch.block(points.length + (side === 0 ? proxyRows : 0), box.length),
      );
      const blocks = whole.map((a) => rowRange(a, 0, points.length));
      blocks.forEach((a, side) => this.fill(side, this.indicesOf(points), columns, a));
      const steps = [
        ...this.before.flatMap((other) => other.stepsAround(cell, "all")),
        ...pass.stepsAround(cell, "earlier"),
      ];
      new Panel(scratch, setup.finder, { points, blocks }).update(this.finer?.under(pass.within(cell, 1)) ?? [], steps);

      const far = new FarField(scratch, setup.sides * (ring.length + distantCount) + proxyRows, box.length, tol);
      if (proxyRows > 0) proxy!.fill(this.surface.around(cell), columns, rowRange(whole[0], points.length, proxyRows));
      for (const a of whole) far.add(rowRange(a, nearRows, a.rows - nearRows));
      if (proxyRows === 0) this.addDistant(scratch, far, concatenate(distant), columns);

      const absolute = tol * FAINTEST_FIELD * smallestDiagonal(scratch.heap.words, blocks[0]);
      const interpolation = far.interpolate({ tol, absolute, maxRank: setup.maxRank });
      if (near.length > 0 && interpolation.rank > MOST_KEPT * box.length) return Step.idle(scratch.heap, box);
      return eliminate(scratch, { box, near, blocks: blocks.map((a) => rowRange(a, 0, nearRows)) }, interpolation);
    });
  }

  private indicesOf(points: Int32Array): Int32Array {
    const { order } = this.pass.tree;
    const indices = new Int32Array(points.length);
    for (let i = 0; i < points.length; i++) indices[i] = order[points[i]];
    return indices;
  }

  /** The active points beyond the ring. */
  private distantRuns(cell: number): Int32Array[] {
    const { pass } = this;
    const runs = [];
    let first = 0;
    for (const other of pass.within(cell, this.sight)) {
      const [start, end] = pass.rangeOf(other);
      if (start > first) runs.push(pass.active.subarray(first, start));
      first = end;
    }
    return [...runs, pass.active.subarray(first)];
  }

  private addDistant(scratch: Scratch, far: FarField, distant: Int32Array, columns: Int32Array): void {
    const { sides, a } = this.setup;
    const height = Math.max(4 * columns.length, Math.ceil(PIECE_ENTRIES / columns.length));
    const room = scratch.block(Math.min(height, distant.length), columns.length);
    for (let first = 0; first < distant.length; first += height) {
      const rows = this.indicesOf(distant.subarray(first, first + height));
      for (let side = 0; side < (a.matrix.symmetric ? 1 : sides); side++) {
        this.fill(side, rows, columns, rowRange(room, 0, rows.length));
        far.add(rowRange(room, 0, rows.length));
      }
    }
  }

  private fill(side: number, rows: Int32Array, columns: Int32Array, to: Block): void {
    const { a } = this.setup;
    if (side === 0 || a.matrix.symmetric) return a.entries(rows, columns, to);
    Scratch.use(this.pass.job, (scratch) => {
      const transposed = scratch.block(columns.length, rows.length);
      a.entries(columns, rows, transposed);
      scratch.kernels.copy("T", transposed, to);
    });
  }
}

function smallestDiagonal(words: Float64Array, { at, columns, stride }: Block): number {
  let smallest = Infinity;
  for (let j = 0; j < columns; j++) smallest = Math.min(smallest, Math.abs(words[at + j * (stride + 1)]));
  return smallest;
}

/** Scaling and sparsifying the elements of Cholesky and LU, which change on both sides. */
import type { Block } from "../../kernels/index.js";
import { largestMagnitude } from "../../matrix/sparse.js";
import { wordAfter } from "../levels/blocks.js";
import type { Context } from "../levels/context.js";
import type { Level } from "../levels/level.js";
import type { CoarseBases, CouplingVisitor, InterfaceSteps } from "../levels/method.js";
import type { Pieces } from "../levels/pieces.js";
import { within } from "../levels/region.js";
import { SMALLEST_SCALING_PIVOT, type Scaler, type Scalers } from "../levels/scaler.js";
import { projectStrip } from "./project.js";

export class TwoSidedSteps implements InterfaceSteps {
  constructor(
    private readonly context: Context,
    private readonly level: Level,
    private readonly scalers: Scalers,
  ) {}

  writeDiagonalPiece(s: number, side: number, piece: Block): void {
    const { elements } = this.level;
    const start = elements.offset[side];
    this.context.kernels.copy("N", within(elements.strip(s), start, start, piece.rows, piece.rows), piece);
  }

  factorDiagonal(p: number, pieces: Pieces, { lower, pivotsAt }: Scaler): boolean {
    const { job, kernels, symmetric, smallestPivot } = this.context;
    const { tally } = this.level;
    const size = lower.rows;
    pieces.sum(p, lower, symmetric);
    if (symmetric) {
      if (!tally.broken && kernels.potrf(lower, size, smallestPivot)) return true;
      tally.addBreakdown(this.level.unitOf(p));
      return false;
    }
    const largest = largestMagnitude(job.heap.words.subarray(lower.at, wordAfter(lower)));
    const tiny = Math.max(smallestPivot, SMALLEST_SCALING_PIVOT * largest);
    return tiny < Infinity && kernels.getrf(lower, size, size, pivotsAt, tiny) === 0;
  }

  /** A symmetric element's diagonal blocks are skipped, since what they become is known. */
  scaleStrip(s: number): void {
    const { symmetric } = this.context;
    const { elements, topology } = this.level;
    const [strip, domain] = [elements.strip(s), elements.domainOf(s)];
    const [endRow, endColumn] = [elements.order[domain], strip.column + strip.columns];
    const firstSide = symmetric ? elements.firstSide(s) : topology.firstSide[domain];
    for (let side = firstSide; side < topology.firstSide[domain + 1]; side++) {
      const [start, size, scaler] = [elements.offset[side], elements.sideSize(side), this.scalers.ofSide(side)];
      const columns = (symmetric ? Math.min(start, endColumn) : endColumn) - strip.column;
      if (columns > 0) scaler.scaleRows(within(strip, start, strip.column, size, columns));
      if (side < elements.firstSide(s) || side >= elements.endSide(s)) continue;
      const firstRow = symmetric ? start + size : 0;
      scaler.scaleColumns(within(strip, firstRow, start, endRow - firstRow, size));
    }
  }

  /** [A_pn, A_np'], of which a symmetric element holds each block once. */
  forEachCoupling(own: number, side: number, visit: CouplingVisitor): void {
    const { symmetric } = this.context;
    const { elements } = this.level;
    const [home, domain] = [elements.strip(own), elements.domainOf(own)];
    const [start, size] = [elements.offset[side], elements.sideSize(side)];
    const end = start + size;
    visit("T", within(home, end, start, elements.order[domain] - end, size));
    visit("N", within(home, start, home.column, size, start - home.column));
    if (!symmetric) {
      visit("T", within(home, 0, start, start, size));
      visit("N", within(home, start, end, size, home.column + home.columns - end));
    }
    for (let s = elements.firstStrip(domain); s < (symmetric ? own : elements.endStrip(domain)); s++) {
      const strip = elements.strip(s);
      if (s !== own) visit("N", within(strip, start, strip.column, size, strip.columns));
    }
  }

  projectStrip(s: number, bases: CoarseBases): void {
    projectStrip(this.context, this.level, { bases, scalers: this.scalers }, s);
  }
}

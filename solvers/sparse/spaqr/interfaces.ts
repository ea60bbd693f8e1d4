/**
 * Scaling and sparsifying the elements of QR (Gnanasekaran and Darve, 2021, sections 2.4 and 2.5). An interface is
 * scaled by the QR of all rows of its columns, not of rows matched to it, which makes those columns orthonormal.
 */
import { block, subBlock, type Block } from "../../../kernels/index.js";
import type { Flow } from "../../../runtime/index.js";
import { allocateBlock, reduceToTriangle } from "../../blocks/operations.js";
import { rowRange } from "../../blocks/views.js";
import { createSlots, type Slots } from "../../distributed/mailbox.js";
import { Priority, type Context } from "../levels/context.js";
import type { Level } from "../levels/level.js";
import type { CoarseBases, CouplingVisitor, InterfaceSteps } from "../levels/method.js";
import type { Pieces } from "../levels/pieces.js";
import { within } from "../levels/region.js";
import { ROUNDING } from "../levels/rounding.js";
import { type Scaler, type Scalers } from "../levels/scaler.js";
import { truncateRows } from "./compress-rows.js";
import { Staircase } from "./staircase.js";
import { storeElement } from "./store.js";

export class ColumnSteps implements InterfaceSteps {
  private readonly compressRows: Flow<number>;
  /** The columns that each side keeps, once its strip is projected. */
  private readonly kept: Slots;

  constructor(
    private readonly context: Context,
    private readonly level: Level,
    private readonly scalers: Scalers,
  ) {
    this.kept = createSlots(context.job, level.topology.sideInterface.length);
    this.compressRows = context.job.flow("row geqp3", {
      keys: level.topology.domains,
      indegree: (domain) => level.elements.stripsIn(domain),
      priority: () => Priority.sparsify,
      task: (domain) => this.shrinkElement(domain),
    });
  }

  writeDiagonalPiece(s: number, side: number, piece: Block): void {
    const columns = this.columnsOf(s, side);
    const tall = allocateBlock(this.context, columns.rows, columns.columns, columns.columns);
    this.context.kernels.copy("N", columns, tall);
    reduceToTriangle(this.context, tall, piece);
  }

  factorDiagonal(p: number, pieces: Pieces, { lower }: Scaler): boolean {
    const { context } = this;
    const size = lower.rows;
    const tall = allocateBlock(context, size * this.level.sideCount(p), size, size);
    pieces.consume(p, (piece, i) => context.kernels.copy("T", piece, subBlock(tall, i * size, 0, size, size)));
    reduceToTriangle(context, tall, lower);
    const pivots = Array.from({ length: size }, (_, i) => context.heap.modulus(lower.at + i * (size + 1)));
    const largest = pivots.reduce((most, pivot) => Math.max(most, pivot), 0);
    return pivots.every(
      (pivot) => pivot > Math.max(context.smallestPivot, ROUNDING.double.smallestScalingPivot * largest),
    );
  }

  scaleStrip(s: number): void {
    const { elements } = this.level;
    for (let side = elements.firstSide(s); side < elements.endSide(s); side++) {
      this.scalers.ofSide(side).scaleColumns(this.columnsOf(s, side));
    }
  }

  /** A_n' A_p */
  forEachCoupling(own: number, side: number, visit: CouplingVisitor): void {
    const { context } = this;
    const { elements } = this.level;
    const domain = elements.domainOf(own);
    const columns = this.columnsOf(own, side);
    const start = elements.offset[side];
    const products = allocateBlock(context, elements.order[domain], columns.columns);
    for (const strip of elements.stripsOf(domain)) {
      const rows = Math.min(columns.rows, strip.column + strip.columns);
      const product = rowRange(products, strip.column, strip.columns);
      context.kernels.gemm("TN", 1, rowRange(strip, 0, rows), rowRange(columns, 0, rows), 0, product);
    }
    const end = start + columns.columns;
    visit("T", rowRange(products, 0, start));
    visit("T", rowRange(products, end, products.rows - end));
    context.heap.free(products.at);
  }

  projectStrip(s: number, bases: CoarseBases): void {
    const { heap, kernels } = this.context;
    const { elements } = this.level;
    for (let side = elements.firstSide(s); side < elements.endSide(s); side++) this.kept[side] = bases.kept(side);
    const coarse = allocateBlock(this.context, elements.strip(s).rows, this.keptIn(s));
    kernels.fill(coarse, 0);
    for (let side = elements.firstSide(s), column = 0; side < elements.endSide(s); column += this.kept[side++]) {
      const from = this.columnsOf(s, side);
      const q = bases.columns(side);
      const to = subBlock(coarse, 0, column, from.rows, this.kept[side]);
      if (q) kernels.gemm("NN", 1, from, q, 0, to);
      else kernels.copy("N", from, to);
    }
    heap.free(elements.at[s]);
    elements.at[s] = coarse.at;
  }

  projected(s: number): void {
    this.compressRows.fulfill(this.level.elements.domainOf(s));
  }

  private keptIn(s: number): number {
    const { elements } = this.level;
    return this.kept.subarray(elements.firstSide(s), elements.endSide(s)).reduce((sum, kept) => sum + kept, 0);
  }

  /** How far down the trapezoid a side's columns reach. */
  private depthOf(side: number): number {
    const { elements, topology } = this.level;
    return Math.min(elements.height[topology.sideDomain[side]], elements.offset[side] + elements.sideSize(side));
  }

  private columnsOf(s: number, side: number): Block {
    const { elements } = this.level;
    return within(elements.strip(s), 0, elements.offset[side], this.depthOf(side), elements.sideSize(side));
  }

  private shrinkElement(domain: number): void {
    const { context, level } = this;
    const { elements, topology } = level;
    const stair = new Int32Array(elements.order[domain]);
    let columns = 0;
    let allScaled = true;
    for (let side = topology.firstSide[domain]; side < topology.firstSide[domain + 1]; side++) {
      stair.fill(this.depthOf(side), columns, (columns += this.kept[side]));
      allScaled &&= !this.scalers.isRefused(side);
    }

    const front = Staircase.open(context, stair, columns, 0);
    const { rows } = front.matrix;
    for (let s = elements.firstStrip(domain), column = 0; s < elements.endStrip(domain); column += this.keptIn(s++)) {
      const strip = block(elements.at[s], rows, this.keptIn(s), elements.height[domain]);
      context.kernels.copy("N", strip, subBlock(front.matrix, 0, column, rows, strip.columns));
      context.heap.free(strip.at);
    }
    front.factor();
    front.dropReflectors();
    // The tolerance means nothing to an unscaled column.
    const shrunk = allScaled ? truncateRows(context, front.leftover) : front.leftover;
    storeElement(context, level, { domain, rows: shrunk }, (s) => this.keptIn(s));
    context.heap.free(front.matrix.at);
  }
}

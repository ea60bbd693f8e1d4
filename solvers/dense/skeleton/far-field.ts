/** A box's far interactions, taken in piece by piece. Only their triangular factor is kept: it has the same skeleton. */
import { subBlock, type Block } from "../../../kernels/index.js";
import { interpolateColumns, type Goal, type Interpolation } from "../../blocks/interpolative.js";
import { longestColumn } from "../../blocks/measures.js";
import { clearBelowDiagonal, scaleBlock } from "../../blocks/operations.js";
import type { Scratch } from "../../blocks/scratch.js";
import { diagonalAt, rowRange } from "../../blocks/views.js";

/** How many triangles are stacked before they are reduced to one. */
const STACKED = 4;

export class FarField {
  private readonly stack: Block;
  private readonly tauAt: number;
  private height: number = 0;

  /** `rows` bounds all pieces together, and `tol` is about the relative accuracy that will be asked of them. */
  constructor(
    private readonly scratch: Scratch,
    rows: number,
    columns: number,
    private readonly tol: number,
  ) {
    this.stack = scratch.create(Math.min(rows, STACKED * columns), columns);
    this.tauAt = scratch.create(columns, 1).at;
  }

  /** Overwrites the piece. A weighted one must come last. */
  add(piece: Block, weight: number = 1): void {
    const { stack } = this;
    const reduced = this.reduce(piece, this.tol / weight);
    if (weight !== 1) scaleBlock(this.scratch, reduced, weight);
    if (this.height + reduced.rows > stack.rows)
      this.height = this.reduce(rowRange(stack, 0, this.height), this.tol).rows;
    this.scratch.kernels.copy("N", reduced, rowRange(stack, this.height, reduced.rows));
    this.height += reduced.rows;
  }

  /** Of the pieces so far. */
  longestColumn(): number {
    return longestColumn(this.scratch, rowRange(this.stack, 0, this.height));
  }

  interpolate(goal: Goal): Interpolation {
    const interpolation = interpolateColumns(this.scratch, rowRange(this.stack, 0, this.height), goal);
    this.scratch.adopt(interpolation.coefficients);
    return interpolation;
  }

  private reduce(a: Block, tol: number): Block {
    if (a.rows <= a.columns) return a;
    const triangle = subBlock(a, 0, 0, a.columns, a.columns);
    if (!this.reduceByCholesky(a, triangle, tol)) this.scratch.kernels.geqrf(a, this.tauAt);
    clearBelowDiagonal(this.scratch, triangle);
    return triangle;
  }

  /**
   * The Cholesky factor of A'A takes a third of the time of QR, but has half the digits. A shift above the rounding
   * errors keeps it definite, and acts like noise, which must be well below the tolerance.
   */
  private reduceByCholesky(a: Block, triangle: Block, tol: number): boolean {
    const shift = 3 * Math.sqrt(a.columns) * Number.EPSILON;
    if (shift > (tol / 4) ** 2) return false;
    return this.scratch.nested((scratch) => {
      const { words } = scratch.heap;
      const gram = scratch.create(a.columns, a.columns);
      scratch.kernels.syrk("T", 1, a, 0, gram);
      let largest = 0;
      for (let j = 0; j < a.columns; j++) largest = Math.max(largest, words[diagonalAt(gram, j)]);
      if (!(largest > 1e-250 && largest < 1e250)) return false;
      for (let j = 0; j < a.columns; j++) words[diagonalAt(gram, j)] += shift * largest;
      if (!scratch.kernels.potrf(gram, a.columns, 0)) return false;
      scratch.kernels.copy("T", gram, triangle);
      return true;
    });
  }
}

/** The factors that turn an interface's diagonal block into the identity: P A = L U, A = L L', or A = Q L'. */
import { block, type Block } from "../../../kernels/index.js";
import { largestMagnitude } from "../../../matrix/sparse.js";
import { allocateBlock, clearBelowDiagonal, setIdentity, undoRowSwaps, wordsOf } from "../../blocks/operations.js";
import { createSlots, freeSlots, type Slots } from "../../distributed/mailbox.js";
import type { Context } from "./context.js";
import type { Level } from "./level.js";
import { ROUNDING } from "./rounding.js";
import { SignatureScaler } from "./signature.js";

/** A view of L, then for LU of U' and the row swaps, one after the other in the heap. */
export class Scaler {
  readonly lower: Block;
  readonly upperTransposed: Block;
  /** 0 but for LU. */
  readonly pivotsAt: number;

  constructor(
    private readonly context: Pick<Context, "heap" | "kernels" | "symmetric">,
    at: number,
    private readonly size: number,
  ) {
    this.lower = block(at, size, size);
    this.upperTransposed = context.symmetric ? this.lower : block(at + size * size, size, size);
    this.pivotsAt = context.symmetric ? 0 : at + 2 * size * size;
  }

  static words({ symmetric }: Pick<Context, "symmetric">, size: number): number {
    return symmetric ? size * size : size * (2 * size + 1);
  }

  /** Factors the block in `lower`. False where it has no good pivots. */
  factor(smallestPivot: number): boolean {
    const { heap, kernels, symmetric } = this.context;
    const { lower, size } = this;
    if (symmetric) return heap.element !== "complexSymmetric" && kernels.potrf(lower, size, smallestPivot);
    const tiny = this.floor(smallestPivot);
    return tiny < Infinity && kernels.getrf(lower, size, size, this.pivotsAt, tiny) === 0;
  }

  /** The pivot below which the block in `lower`, unless it is definite, is too near singular to be scaled. */
  floor(smallestPivot: number): number {
    const largest = largestMagnitude(wordsOf(this.context, this.lower));
    return Math.max(smallestPivot, ROUNDING[this.context.heap.precision].smallestScalingPivot * largest);
  }

  /** Shares the pivots of LU evenly between L and U, so that rows and columns are compressed on one scale. */
  balance(): void {
    const { lower, upperTransposed, size, context } = this;
    if (context.symmetric) return;
    const { heap } = context;
    const { words, width } = heap;
    context.kernels.copy("T", lower, upperTransposed);
    for (let j = 0; j < size; j++) {
      const l = lower.at + j * size;
      const u = upperTransposed.at + j * size;
      const root = Math.sqrt(heap.modulus(l + j));
      heap.set(l + j, 1);
      for (let i = width * j; i < width * size; i++) {
        words[width * l + i] *= root;
        words[width * u + i] /= root;
      }
    }
  }

  makeIdentity(): void {
    setIdentity(this.context, this.lower);
    if (this.context.symmetric) return;
    setIdentity(this.context, this.upperTransposed);
    for (let i = 0; i < this.size; i++) this.context.heap.set(this.pivotsAt + i, i);
  }

  /** rows = L^-1 P rows */
  scaleRows(rows: Block): void {
    if (this.pivotsAt !== 0) this.context.kernels.laswp(rows, this.pivotsAt, this.size);
    this.context.kernels.trsm("LLNN", this.lower, rows);
  }

  /** columns = columns U^-1 */
  scaleColumns(columns: Block): void {
    this.context.kernels.trsm("RLTN", this.upperTransposed, columns);
  }

  /** to = U from: vectors in the scaled unknowns. */
  scaleVectors(from: Block, to: Block): void {
    const { context, size } = this;
    const upper = allocateBlock(context, size, size);
    context.kernels.copy("T", this.upperTransposed, upper);
    clearBelowDiagonal(context, upper);
    context.kernels.gemm("NN", 1, upper, from, 0, to);
    context.heap.free(upper.at);
  }

  /** Writes P' L^-T Q at `at`, and for LU then U^-1 Q: the change of basis that the factor keeps. */
  writeBases(q: Block, at: number): void {
    const { size, context } = this;
    const { kernels } = context;
    const left = block(at, size, size);
    kernels.copy("N", q, left);
    kernels.trsm("LLTN", this.lower, left);
    if (context.symmetric) return;

    undoRowSwaps(context, left, this.pivotsAt);
    const right = block(at + size * size, size, size);
    kernels.copy("N", q, right);
    kernels.trsm("LLTN", this.upperTransposed, right);
  }
}

/** The scalers of the interfaces that this rank shares, each followed by its rows of the scaled preserved vectors. */
export class Scalers {
  readonly at: Slots;
  /** 1 for an interface whose block is nearly singular. It passes through the level unscaled and whole. */
  readonly refused: Slots;
  /** The number of minus ones that an interface's block is scaled to. Its scaler is then a `SignatureScaler`. */
  readonly negatives: Slots;

  constructor(
    private readonly context: Context,
    private readonly level: Level,
  ) {
    this.at = createSlots(context.job, level.topology.interfaces);
    this.refused = createSlots(context.job, level.topology.interfaces);
    this.negatives = createSlots(context.job, level.topology.interfaces);
  }

  of(p: number): Scaler | SignatureScaler {
    const isFull = this.negatives[p] > 0 || this.context.heap.element === "complexSymmetric";
    return isFull ? this.signature(p) : this.triangular(p);
  }

  triangular(p: number): Scaler {
    return new Scaler(this.context, this.at[p], this.level.elements.size[p]);
  }

  signature(p: number): SignatureScaler {
    return new SignatureScaler(this.context, this.at[p], this.level.elements.size[p]);
  }

  vectors(p: number): Block {
    const size = this.level.elements.size[p];
    return block(this.at[p] + Scaler.words(this.context, size), size, this.context.compression?.vectors?.count ?? 0);
  }

  /** The length of a scaler with its vectors. */
  words(p: number): number {
    const { rows, columns } = this.vectors(p);
    return Scaler.words(this.context, rows) + rows * columns;
  }

  ofSide(side: number): Scaler | SignatureScaler {
    return this.of(this.level.topology.sideInterface[side]);
  }

  isRefused(side: number): boolean {
    return this.refused[this.level.topology.sideInterface[side]] !== 0;
  }

  release(): void {
    freeSlots(this.context, this.at);
  }
}

/**
 * The interpolative decomposition (Cheng, Gimbutas, Martinsson and Rokhlin, On the compression of low rank matrices,
 * 2005): some columns of a block, its skeleton, span the others. It comes from a pivoted QR, mended by the swaps of Gu
 * and Eisenstat (1996) where that leaves a coefficient large. O(mnk) for rank k, and O(mn^2) for a tall block.
 */
import { subBlock, type Block, type Words } from "../../kernels/index.js";
import { columnNorm, longestColumn } from "./measures.js";
import { allocateBlock, clearBelowDiagonal, setIdentity } from "./operations.js";
import type { Workspace } from "./workspace.js";

/** A column is left out once its distance from the skeleton's span is at most the larger of the two tolerances. */
export interface Goal {
  /** Relative to the longest column. */
  readonly tol: number;
  readonly absolute?: number;
  readonly maxRank?: number;
  /** Also swaps until the error is within sqrt(1 + nk(n - k)) of the least possible for its rank. It costs O(k^3 + mn). */
  readonly strong?: boolean;
}

/** A(:, order[rank:]) = A(:, order[:rank]) coefficients, but for the error. */
export interface Interpolation {
  readonly rank: number;
  /** The skeleton, and then the other columns. */
  readonly order: Int32Array;
  /** rank x (columns - rank), with no entry above 2 in size. The caller frees it, even if it is empty. */
  readonly coefficients: Block;
}

const LARGEST_COEFFICIENT = 2;
/** A smaller pivot, relative to the first, is rounding alone. */
const SMALLEST_TOL = Number.EPSILON;
/** Each swap at least doubles the skeleton's volume, so only rounding could keep them going. */
const MOST_SWAPS_PER_COLUMN = 4;

/** Overwrites `a`. For a decomposition by rows, give it the transpose. */
export function interpolateColumns(workspace: Workspace, a: Block, goal: Goal): Interpolation {
  const qr = new PivotedQr(workspace, a, goal);
  for (let swaps = 0; ; swaps++) {
    const coefficients = qr.coefficients();
    const swap = swaps < MOST_SWAPS_PER_COLUMN * a.columns ? qr.findSwap(coefficients) : undefined;
    if (!swap) return qr.finish(coefficients);
    workspace.heap.free(coefficients.at);
    qr.exchange(swap.leaving, swap.entering);
  }
}

/** Overwrites A with [R11 R12; 0 R22], where the triangle R11 has the skeleton's columns. Q is not kept. */
class PivotedQr {
  private readonly r: Block;
  private readonly order: Int32Array;
  private readonly tauAt: number;
  private readonly threshold: number;
  private rank: number = 0;

  constructor(
    private readonly workspace: Workspace,
    a: Block,
    private readonly goal: Goal,
  ) {
    const { heap, kernels } = workspace;
    this.order = new Int32Array(a.columns).map((_, j) => j);
    this.tauAt = heap.allocate(2 * a.columns);
    this.r = a;
    if (a.rows > 2 * a.columns) {
      // Without pivots, QR is several times as fast, and it changes no column's relation to the others.
      kernels.geqrf(a, this.tauAt);
      this.r = subBlock(a, 0, 0, a.columns, a.columns);
      this.clearReflectors(0, a.columns);
    }
    const longest = longestColumn(workspace, this.r);
    this.threshold = Math.max(Math.max(goal.tol, SMALLEST_TOL) * longest || 0, goal.absolute ?? 0);
    this.growSkeleton();
  }

  /** R11^-1 R12 */
  coefficients(): Block {
    const { r, rank, workspace } = this;
    const t = allocateBlock(workspace, rank, r.columns - rank);
    workspace.kernels.copy("N", subBlock(r, 0, rank, rank, t.columns), t);
    workspace.kernels.trsm("LUNN", subBlock(r, 0, 0, rank, rank), t);
    return t;
  }

  findSwap(t: Block): { leaving: number; entering: number } | undefined {
    const { heap } = this.workspace;
    let [largest, where] = [LARGEST_COEFFICIENT, -1];
    for (let k = 0, count = t.rows * t.columns; k < count; k++) {
      if (heap.modulus(t.at + k) > largest) [largest, where] = [heap.modulus(t.at + k), k];
    }
    if (where >= 0) return { leaving: where % t.rows, entering: t.rows + Math.floor(where / t.rows) };
    return this.goal.strong ? this.findHiddenSwap(t) : undefined;
  }

  exchange(leaving: number, entering: number): void {
    const { r, rank, order, tauAt } = this;
    const { heap, kernels } = this.workspace;
    const [first, second] = [leaving, entering].map((j) => r.at + j * r.stride);
    for (let i = 0; i < r.rows; i++) heap.swap(first + i, second + i);
    [order[leaving], order[entering]] = [order[entering], order[leaving]];

    const panel = subBlock(r, leaving, leaving, r.rows - leaving, rank - leaving);
    kernels.geqrf(panel, tauAt);
    kernels.ormqr("LT", panel, tauAt, subBlock(r, leaving, rank, panel.rows, r.columns - rank));
    this.clearReflectors(leaving, rank);
    // The column that left may lie further from the skeleton than the tolerance allows.
    this.growSkeleton();
  }

  finish(coefficients: Block): Interpolation {
    this.workspace.heap.free(this.tauAt);
    return { rank: this.rank, order: this.order, coefficients };
  }

  private get r22(): Block {
    const { r, rank } = this;
    return subBlock(r, rank, rank, r.rows - rank, r.columns - rank);
  }

  private growSkeleton(): void {
    const { r, r22, rank, order, tauAt } = this;
    const { heap, kernels } = this.workspace;
    const { maxRank = Infinity } = this.goal;
    if (rank >= maxRank) return;
    const orderAt = tauAt + r.columns;
    const added = kernels.geqp3(r22, tauAt, orderAt, this.threshold);
    this.clearReflectors(rank, rank + added);

    const permute = (at: (j: number) => number, list: Words | Int32Array): void => {
      const before = Float64Array.from({ length: r22.columns }, (_, j) => list[at(j)]);
      for (let j = 0; j < r22.columns; j++) list[at(j)] = before[heap.real(orderAt + j)];
    };
    if (rank === 0) for (let j = 0; j < r.columns; j++) order[j] = heap.real(orderAt + j);
    else if (added > 0) {
      permute((j) => rank + j, order);
      const { at, stride } = heap.inWords(r);
      for (let i = 0; i < heap.width * rank; i++) permute((j) => at + i + (rank + j) * stride, heap.words);
    }
    this.rank = Math.min(maxRank, rank + added);
  }

  private clearReflectors(first: number, end: number): void {
    const { r, workspace } = this;
    clearBelowDiagonal(workspace, subBlock(r, first, first, r.rows - first, end - first));
  }

  /** A swap multiplies the volume by hypot(T(i, j), |R11^-1 (i, :)| |R22(:, j)|), which T alone does not show. */
  private findHiddenSwap(t: Block): { leaving: number; entering: number } | undefined {
    const { r, r22, rank } = this;
    const { heap, kernels } = this.workspace;
    const inverse = allocateBlock(this.workspace, rank, rank);
    setIdentity(this.workspace, inverse);
    kernels.trsm("LUTN", subBlock(r, 0, 0, rank, rank), inverse);
    const weights = Array.from({ length: rank }, (_, i) => columnNorm(this.workspace, inverse, i));
    heap.free(inverse.at);

    let largest = Math.sqrt(Math.min(r.columns, LARGEST_COEFFICIENT ** 2));
    let swap: { leaving: number; entering: number } | undefined;
    for (let j = 0; j < t.columns; j++) {
      const distance = columnNorm(this.workspace, r22, j);
      for (let i = 0; i < rank; i++) {
        const gain = Math.sqrt(heap.modulus(t.at + i + j * rank) ** 2 + (weights[i] * distance) ** 2);
        if (gain > largest) [largest, swap] = [gain, { leaving: i, entering: rank + j }];
      }
    }
    return swap;
  }
}

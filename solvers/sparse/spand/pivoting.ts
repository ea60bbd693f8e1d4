/**
 * Threshold pivoting within a front, for L D L' and LU (Duff and Reid, 1983). An unknown that has no stable pivot stays
 * behind those that do. It is tried again with the next panel, and after the last it is delayed to the parent front.
 */
import { subBlock, type Block, type Threshold } from "../../../kernels/index.js";
import type { Context } from "../levels/context.js";
import type { Level } from "../levels/level.js";
import { ROUNDING } from "../levels/rounding.js";
import { Count } from "../levels/tally.js";

/** No entry of L is above the inverse of this. A larger one would delay more, for accuracy that one iteration gives. */
const PIVOT_RATIO = 0.01;
/** A definite matrix's scaled pivots are at most 1. One above this shows that Cholesky has divided by too small a one. */
const GROWN_PIVOT = 1e6;

/** Whether a level's fronts try Cholesky first, which is a little quicker. */
export function triesCholesky({ factorization }: Context, level: Level): boolean {
  return factorization === "cholesky" && !level.isKnownIndefinite;
}

/** Cholesky fails below this. Where it may go on as L D L', that decides on every pivot that rounding could explain. */
export function choleskyFloor({ heap, nullPivot, smallestPivot }: Context): number {
  return nullPivot === undefined ? smallestPivot : ROUNDING[heap.precision].weakPivot;
}

/** The pivots that a panel took: those from `first` up to `end`. */
export interface Taken {
  readonly first: number;
  readonly end: number;
}

/**
 * A view of a front's fully summed columns, and of what is noted of their pivots: the swaps of the unknowns, and then D
 * or the swaps of the rows. Each panel counts its swaps from its own first pivot.
 */
export class Pivots {
  constructor(
    private readonly context: Context,
    private readonly left: Block,
    private readonly at: number,
  ) {}

  static words(candidates: number): number {
    return 3 * candidates;
  }

  diagonalAt(pivot: number): number {
    return this.at + this.left.columns + 2 * pivot;
  }

  rowSwapsAt(pivot: number): number {
    return this.at + this.left.columns + pivot;
  }

  /** Of the columns from `first` up to `end`, which are up to date. Returns the end of those that it eliminated. */
  factorPanel(level: Level, domain: number, first: number, end: number): number {
    const { context, left } = this;
    const { kernels, nullPivot, smallestPivot } = context;
    const rule: Threshold = { ratio: PIVOT_RATIO, tiny: nullPivot ?? smallestPivot, swapsAt: this.at + first };
    if (context.symmetric) {
      const count = kernels.sytrf(
        subBlock(left, first, first, left.rows - first, end - first),
        this.diagonalAt(first),
        rule,
      );
      if (first > 0) kernels.laswp(subBlock(left, first, 0, end - first, first), rule.swapsAt, count);
      const largest = level.tally.addDiagonal(domain, this.diagonalAt(first), count);
      if (context.factorization === "cholesky" && largest > GROWN_PIVOT) level.tally.add(domain, Count.breakdowns, 1);
      return first + count;
    }
    const panel = subBlock(left, 0, first, left.rows, end - first);
    const count = kernels.getrfDelaying(panel, first, left.columns - first, this.rowSwapsAt(first), rule);
    const factored = subBlock(left, first, first, count, count);
    this.replaceNullPivots(level, domain, factored);
    level.tally.addPivots(domain, factored, this.rowSwapsAt(first));
    level.tally.add(domain, Count.signChanges, this.countSwaps({ first, end: first + count }));
    return first + count;
  }

  /** Notes a panel that Cholesky took, for a front whose other panels have a D. */
  noteCholesky({ first, end }: Taken): void {
    const { heap } = this.context;
    for (let i = first; i < end; i++) {
      heap.set(this.at + i, i - first);
      heap.set(this.diagonalAt(i), 1);
      heap.set(this.diagonalAt(i) + 1, 0);
    }
  }

  countSwaps({ first, end }: Taken): number {
    const { heap } = this.context;
    let swaps = 0;
    for (let i = first; i < end; i++) if (heap.real(this.at + i) !== i - first) swaps++;
    return swaps;
  }

  /** Brings the labels of the front's unknowns, and for LU those of its rows, into a panel's order. */
  reorder(taken: Taken, unknowns: Int32Array, rows: Int32Array): void {
    this.swap(this.at, taken, unknowns);
    if (!this.context.symmetric) this.swap(this.rowSwapsAt(0), taken, rows);
  }

  private swap(at: number, { first, end }: Taken, labels: Int32Array): void {
    const { heap } = this.context;
    for (let i = first; i < end; i++) {
      const other = first + heap.real(at + i);
      const label = labels[i];
      labels[i] = labels[other];
      labels[other] = label;
    }
  }

  /** LU cannot tell which row goes with a null column, so it gives that a small pivot, and the iteration mends the rest. */
  private replaceNullPivots({ tally }: Level, domain: number, { at, columns, stride }: Block): void {
    const { heap } = this.context;
    for (let i = 0; i < columns; i++) {
      if (heap.modulus(at + i * (stride + 1)) !== 0) continue;
      heap.set(at + i * (stride + 1), this.context.smallestPivot);
      tally.add(domain, Count.perturbed, 1);
    }
  }
}

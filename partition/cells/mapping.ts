/**
 * Proportional mapping (Pothen and Sun, 1993, as used by Rouet, Li, Ghysels and Napov, 2016). The root has the interval
 * [0, ranks), and a node splits its interval between its children by their weights. Intervals may end inside a rank,
 * so any number of ranks is balanced, and each gets a run of consecutive cells.
 */
import { ownerOf } from "../exchange/transfer.js";

export class Mapping {
  /** Rank r has the cells from firstCell[r] up to firstCell[r + 1]. */
  readonly firstCell: Int32Array;

  /** `before` has the weight of the cells before each, and then that of all. */
  constructor(before: ArrayLike<number>, ranks: number) {
    const cells = before.length - 1;
    const total = Math.max(1, before[cells]);
    this.firstCell = new Int32Array(ranks + 1);
    for (let cell = 0; cell < cells; cell++) {
      const middle = (before[cell] + before[cell + 1]) / 2;
      this.firstCell[Math.min(ranks - 1, Math.floor((middle * ranks) / total)) + 1]++;
    }
    for (let rank = 0; rank < ranks; rank++) this.firstCell[rank + 1] += this.firstCell[rank];
  }

  get cells(): number {
    return this.firstCell[this.firstCell.length - 1];
  }

  /** A domain goes with its middle cell, which spreads the top of the tree over different ranks. */
  rankOf(level: number, domain: number): number {
    return ownerOf(this.firstCell, (domain << level) + (((1 << level) - 1) >> 1));
  }

  /** The run of a level's domains that a rank has. */
  domainsOf(level: number, rank: number): { first: number; end: number } {
    const firstAtOrAfter = (cell: number): number => (cell - (((1 << level) - 1) >> 1) + (1 << level) - 1) >> level;
    return { first: firstAtOrAfter(this.firstCell[rank]), end: firstAtOrAfter(this.firstCell[rank + 1]) };
  }
}

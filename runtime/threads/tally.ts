import { LINE } from "../sync.js";

export enum Count {
  /** Messages sent since the last join ended. */
  sent,
  handled,
  /** Tasks that have been fulfilled, but not yet often enough. */
  waiting,
}

const STRIDE = LINE / 2;

/** Counts for a whole rank. Each thread adds to its own share, so a total is exact only while the others are still. */
export class Tally {
  private readonly own: number;

  static allocate(threads: number): Float64Array {
    return new Float64Array(new SharedArrayBuffer(8 * STRIDE * threads));
  }

  constructor(
    private readonly shares: Float64Array,
    thread: number,
  ) {
    this.own = thread * STRIDE;
  }

  add(count: Count, amount: number): void {
    this.shares[this.own + count] += amount;
  }

  total(count: Count): number {
    let sum = 0;
    for (let at = 0; at < this.shares.length; at += STRIDE) sum += this.shares[at + count];
    return sum;
  }

  reset(): void {
    this.shares.fill(0);
  }
}

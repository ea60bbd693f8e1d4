import type { Job } from "../../runtime/index.js";

const BASE = 2 ** 26;
/** A term is cut into whole multiples of BASE, 1, 1 / BASE and 1 / BASE^2. */
const DIGITS = 4;

/**
 * Sums over all ranks, in fixed point. Adding whole digits rounds nothing, up to 2^27 terms below 2^52 each, so a sum
 * depends neither on the order of its terms nor on which rank has them.
 */
export class FixedSums {
  private readonly digits: Float64Array;

  constructor(private readonly count: number) {
    this.digits = new Float64Array(DIGITS * count);
  }

  add(sum: number, term: number): void {
    const { digits } = this;
    for (let i = DIGITS * sum, rest = term / BASE; i < DIGITS * (sum + 1) && rest !== 0; i++) {
      const digit = Math.round(rest);
      digits[i] += digit;
      rest = Number.isFinite(rest) ? (rest - digit) * BASE : 0;
    }
  }

  /** Of the terms that thread 0 of each rank has added. */
  totals(job: Job): Float64Array {
    const all = job.allReduce(this.digits, "sum");
    return Float64Array.from({ length: this.count }, (_, sum) => {
      const [high, units, low, lowest] = all.subarray(DIGITS * sum);
      return high * BASE + units + (low + lowest / BASE) / BASE;
    });
  }
}

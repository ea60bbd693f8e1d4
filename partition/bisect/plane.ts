import { graphKernels, type Range } from "../../kernels/index.js";
import type { Region } from "./ordering.js";
import { HEIGHT_LIMIT } from "./spans.js";

export const MOST_BUCKETS = 4096;
const SAMPLES = 12;
const TOLERATED_IMBALANCE = 0.002;

export interface Plane {
  /** It passes just below this height. */
  readonly plane: number;
  /** How many spans lie wholly below it, and how many cross it. */
  readonly below: number;
  readonly across: number;
}

/**
 * Finds the plane that halves a region, in one pass as a rule: a sample gives a window around the median, and a
 * histogram of the spans gives the sides of every plane in it. Vertices of one height always stay together.
 */
export class PlaneFinder implements Plane {
  plane = 0;
  below = 0;
  across = 0;
  /** For each bucket, the spans that start in it and those that end in it. The outermost buckets have no outer bound. */
  readonly counts = new Int32Array(2 * (MOST_BUCKETS + 3));
  /** The window. */
  low = 0;
  high = 0;
  /** Bucket k starts at the height base + (k << shift). */
  base = 0;
  shift = 0;
  last = 0;
  private readonly kernels = graphKernels();

  constructor(
    readonly order: Int32Array,
    readonly spans: Int32Array,
    readonly stride: number,
  ) {}

  /** `offset` is the place of the direction among a vertex's spans. */
  find(region: Region, offset: number): void {
    const size = region.end - region.begin;
    // Enough for a bucket to each line of a grid, unless the region is so long that a line does not matter.
    const buckets = Math.min(8 + 6 * Math.floor(Math.sqrt(size)), MOST_BUCKETS);
    this.sampleWindow(region, offset);
    do {
      this.setWindow(this.low, this.high, buckets);
      this.count(region, offset);
    } while (!this.narrow(size));
  }

  /** Divides the heights between two into at most that many buckets. Returns how much of `counts` they take. */
  setWindow(low: number, high: number, buckets: number): number {
    const shift = (this.shift = 32 - Math.clz32((high - low) / buckets));
    this.base = ((low >> shift) - 1) << shift;
    this.last = ((high - this.base) >> shift) + 1;
    return 2 * this.last + 2;
  }

  private sampleWindow({ begin, end }: Region, offset: number): void {
    const { order, spans, stride } = this;
    const size = end - begin;
    const samples = Math.min(SAMPLES, 2 + (size >> 3));
    let low = spans[order[end - 1] * stride + offset];
    let high = low;
    for (let sample = 0; sample < samples; sample++) {
      // Multiples of the golden ratio, which fall in with no period of the numbering.
      const at = order[begin + Math.floor((((sample * 40503) & 0xffff) * size) / 0x10000)] * stride + offset;
      low = Math.min(low, spans[at]);
      high = Math.max(high, spans[at + 1]);
    }
    this.low = low;
    this.high = high;
  }

  count(range: Range, offset: number): void {
    this.kernels.countSpans(this, range, offset, this);
  }

  /** Takes the better border of the bucket where the balance tips, and makes that bucket the window. True if that will do. */
  narrow(size: number): boolean {
    const { counts, base, shift, last } = this;
    let bucket = 0;
    let started = 0;
    let ended = 0;
    while (started + ended + counts[2 * bucket] + counts[2 * bucket + 1] < size) {
      started += counts[2 * bucket];
      ended += counts[2 * bucket + 1];
      bucket++;
    }
    this.low = bucket === 0 ? -HEIGHT_LIMIT : base + (bucket << shift);
    this.high = bucket === last ? HEIGHT_LIMIT : base + ((bucket + 1) << shift) - 1;
    this.plane = this.low;
    if (2 * (size - started - ended) > counts[2 * bucket] + counts[2 * bucket + 1]) {
      started += counts[2 * bucket];
      ended += counts[2 * bucket + 1];
      this.plane = this.high + 1;
    }
    this.below = ended;
    this.across = started - ended;
    return Math.abs(size - started - ended) <= this.across + TOLERATED_IMBALANCE * size || this.low === this.high;
  }
}

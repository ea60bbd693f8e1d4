/** Records on their way between a rank and the file, a bounded amount at a time. */
import { sharedFloat64 } from "../../matrix/shared.js";

/** What rank 0 holds of all ranks' batches together, unless a single piece is larger. */
const WORDS_IN_FLIGHT = 2 ** 20;
const LEAST_BATCH_WORDS = 2 ** 15;

export interface Batch {
  readonly indices: Float64Array;
  readonly lengths: Float64Array;
  readonly records: Float64Array;
}

export interface Pending {
  readonly index: number;
  readonly length: number;
  fill(record: Float64Array): void;
}

/** Cuts a sequence of records into batches. Each batch overwrites the one before, since fresh memory is slow. */
export class Batcher {
  private readonly room: number;
  private words: Float64Array = new Float64Array(0);

  constructor(ranks: number) {
    this.room = Math.max(LEAST_BATCH_WORDS, Math.floor(WORDS_IN_FLIGHT / ranks));
  }

  /** Empty once the sequence has ended. */
  next(records: Iterator<Pending>): Batch {
    const [indices, lengths]: number[][] = [[], []];
    let used = 0;
    while (used < this.room) {
      const next = records.next();
      if (next.done) break;
      const { index, length } = next.value;
      this.reserve(used, used + length);
      next.value.fill(this.words.subarray(used, used + length));
      used += length;
      indices.push(index);
      lengths.push(length);
    }
    const [numbers, sizes] = [Float64Array.from(indices), Float64Array.from(lengths)];
    return { indices: numbers, lengths: sizes, records: this.words.subarray(0, used) };
  }

  private reserve(used: number, needed: number): void {
    if (needed <= this.words.length) return;
    const longer = sharedFloat64(needed + this.room);
    longer.set(this.words.subarray(0, used));
    this.words = longer;
  }
}

import { InputError } from "../../matrix/errors.js";
import { sharedInt32 } from "../../matrix/shared.js";
import type { Job } from "../../runtime/index.js";

const COMPLAINT_BYTES = 4096;

/** The first complaint of a rank's threads about the user's code: its length, and then its text. */
export class Complaints {
  private readonly cells: Int32Array;

  constructor(job: Job) {
    this.cells = job.once(() => sharedInt32(1 + COMPLAINT_BYTES / 4));
  }

  get hasAny(): boolean {
    return this.cells[0] !== 0;
  }

  add(message: string): void {
    const text = Buffer.from(message).subarray(0, COMPLAINT_BYTES);
    if (Atomics.compareExchange(this.cells, 0, 0, text.length) === 0) text.copy(Buffer.from(this.cells.buffer, 4));
  }

  /** Every thread of every rank calls it, and all throw the same `InputError` if any has complained. */
  throwAny(job: Job): void {
    const own = job.once(() => Buffer.from(this.cells.buffer, 4, Atomics.exchange(this.cells, 0, 0)).toString());
    const text = job.allToAll(new Array<string>(job.ranks).fill(own)).find(Boolean);
    if (text) throw new InputError(text);
  }
}

/** Bad input that only a job can find. It is thrown on every thread of every rank at once, so the job lives on. */
import { DiskFullError, InputError } from "../../matrix/errors.js";
import type { Job } from "../../runtime/index.js";

/** An `InputError`, fit to cross threads. */
export interface Refusal {
  readonly message: string;
  readonly isDiskFull: boolean;
}

/** Any other error is thrown again. */
export function refusalOf(error: unknown): Refusal {
  if (!(error instanceof InputError)) throw error;
  return { message: error.message, isDiskFull: error instanceof DiskFullError };
}

/** Throws everywhere if thread 0 of rank 0 has a refusal. */
export function shareRefusal(job: Job, refusal: Refusal | undefined): void {
  const shared = job.broadcast({ refusal }).refusal;
  if (shared) throw new (shared.isDiskFull ? DiskFullError : InputError)(shared.message);
}

/** Runs `work` on thread 0 of rank 0, which alone gets its value. */
export function orRefuse<T>(job: Job, work: () => T): T | undefined {
  let value: T | undefined;
  let refusal: Refusal | undefined;
  try {
    if (job.rank === 0 && job.thread === 0) value = work();
  } catch (error) {
    refusal = refusalOf(error);
  }
  shareRefusal(job, refusal);
  return value;
}

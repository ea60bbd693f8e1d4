/** Work that rank 0 alone can do, and the ways in which its result reaches the others. */
import type { Job } from "../../runtime/index.js";

/** What thread 0 of rank 0 makes, on all threads of that rank; undefined on the others. */
export function onRoot<T>(job: Job, make: () => T): T | undefined {
  return job.rank === 0 ? job.once(make) : undefined;
}

/** What thread 0 of rank 0 makes, on all threads of all ranks. */
export function fromRoot<T>(job: Job, make: () => T): T {
  return job.broadcast(job.rank === 0 && job.thread === 0 ? make() : undefined);
}

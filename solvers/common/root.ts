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

/** Rank r gets partOf(r) as thread 0 of rank 0 has it. Other threads of that rank may help to make it. */
export function scatter<T>(job: Job, partOf: ((rank: number) => T) | undefined): T {
  return job.allToAll(Array.from({ length: job.ranks }, (_, rank) => partOf?.(rank)))[0]!;
}

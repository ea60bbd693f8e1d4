import { InputError } from "../../../matrix/errors.js";
import type { Job } from "../../../runtime/index.js";

/** What one stage may take of a rank's heap. The rest is for the factor, and for the stage before. */
const SHARE_OF_HEAP = 1 / 4;

/** Refuses on all ranks, before anything is allocated, a stage that would swamp one of them. Thread 0 counts its words. */
export function requireHeap(job: Job, countWords: () => number): void {
  const words = job.thread === 0 ? countWords() : 0;
  const [wanted] = job.allReduce(Float64Array.of(words > SHARE_OF_HEAP * job.heap.words.length ? words : 0), "max");
  if (wanted === 0) return;
  throw new InputError(
    `the matrix does not compress enough: its next level needs ${(wanted / 2 ** 27).toFixed(1)} GiB on one rank, above the limit of a quarter of its memory. Try a larger tol or more hosts, and check that the points are those of the unknowns`,
  );
}

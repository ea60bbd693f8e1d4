import type { Job } from "../../runtime/index.js";
import { refusalOf, shareRefusal, type Refusal } from "../../solvers/common/refusal.js";
import { onRoot } from "../../solvers/common/root.js";

/** Runs `work` on thread 0 of rank 0. That rank gets its value, and all ranks learn of bad input. */
export async function withFiles<T>(
  job: Job,
  work: () => Promise<T>,
  meanwhile?: () => unknown,
): Promise<T | undefined> {
  let value: T | undefined;
  let refusal: Refusal | undefined;
  if (job.rank === 0 && job.thread === 0) {
    try {
      value = await work();
    } catch (error) {
      refusal = refusalOf(error);
    }
  } else {
    await meanwhile?.();
  }
  shareRefusal(job, refusal);
  return onRoot(job, () => value);
}

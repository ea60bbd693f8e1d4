/** What each rank tells all others about its steps, once a pass is over. */
import { concatenate, largestOf, sumOf } from "../../../matrix/arrays.js";
import type { Job } from "../../../runtime/index.js";
import type { Counts } from "../hss/totals.js";
import { Reach } from "./pass.js";
import type { Step } from "./step.js";

export interface Summary extends Counts {
  /** Of the steps that eliminated something. */
  readonly places: Int32Array;
  readonly redundantPoints: Int32Array;
  readonly largestSkeleton: number;
  readonly isIndefinite: boolean;
}

function summarize(steps: readonly Step[], reach: Reach): Summary {
  const kept = steps.filter((step) => step.redundant > 0);
  const redundantPoints = concatenate(kept.map((step) => step.redundantPoints));
  return {
    eliminated: reach === Reach.strong ? redundantPoints.length : 0,
    sparsified: reach === Reach.weak ? redundantPoints.length : 0,
    entries: sumOf(kept.map((step) => step.entries)),
    perturbedPivots: sumOf(kept.map((step) => step.get("perturbed"))),
    signChanges: sumOf(kept.map((step) => step.get("signChanges"))),
    logDeterminants: Float64Array.from(kept, (step) => step.get("logDeterminant")),
    places: Int32Array.from(kept, (step) => step.get("place")),
    redundantPoints,
    largestSkeleton: largestOf(kept.map((step) => step.skeleton)),
    isIndefinite: steps.some((step) => step.get("isIndefinite") === 1),
  };
}

/** By rank, and so in the order of the boxes. */
export function exchangeSummaries(job: Job, steps: readonly Step[], reach: Reach): Summary[] {
  return job.allToAll(job.thread === 0 ? new Array<Summary>(job.ranks).fill(summarize(steps, reach)) : undefined);
}

/** What the steps of all ranks add up to. Every rank sums them in the order of the boxes, and gets the same bits. */
import { concatenate, largestOf, sumOf } from "../../../matrix/arrays.js";
import { sharedCopy } from "../../../partition/graph/sets.js";
import type { LevelReport } from "../../common/report.js";
import type { Determinant } from "../../common/types.js";
import type { Grid } from "./boxes/grid.js";
import { Reach, type Pass } from "./pass.js";
import type { Step } from "./step.js";

export interface PassResult {
  /** Of all steps that eliminated something, and where this rank's are. */
  readonly places: Int32Array;
  readonly ownAt: number[];
  /** By rank. */
  readonly eliminated: readonly Int32Array[];
}

function summarize(steps: readonly Step[]): Summary {
  const sum = (count: (step: Step) => number): number => sumOf(steps.map(count));
  const kept = steps.filter((step) => step.redundant > 0);
  return {
    places: Int32Array.from(kept, (step) => step.get("place")),
    logDeterminants: Float64Array.from(kept, (step) => step.get("logDeterminant")),
    eliminated: concatenate(kept.map((step) => step.redundantPoints)),
    rank: largestOf(kept.map((step) => step.skeleton)),
    entries: sum((step) => step.entries),
    perturbed: sum((step) => step.get("perturbed")),
    signChanges: sum((step) => step.get("signChanges")),
    indefinite: sum((step) => step.get("isIndefinite")),
  };
}

/** Of one rank's steps in a pass. */
interface Summary {
  readonly places: Int32Array;
  readonly logDeterminants: Float64Array;
  readonly eliminated: Int32Array;
  readonly rank: number;
  readonly entries: number;
  readonly perturbed: number;
  readonly signChanges: number;
  readonly indefinite: number;
}

export class Totals {
  readonly levels: LevelReport[] = [];
  entries: number = 0;
  perturbedPivots: number = 0;
  isIndefinite: boolean = false;
  private logDeterminant: number = 0;
  private signChanges: number = 0;
  private level = { started: 0, entriesBefore: 0, strong: 0, weak: 0, rank: 0 };

  get determinant(): Determinant {
    return { log: this.logDeterminant, sign: this.signChanges % 2 === 0 ? 1 : -1 };
  }

  beginLevel(): void {
    this.level = { started: performance.now(), entriesBefore: this.entries, strong: 0, weak: 0, rank: 0 };
  }

  addPass(pass: Pass): PassResult {
    const { job } = pass;
    const steps = pass.ownBoxes().map((box) => pass.stepOf(box));
    const summaries = job.allToAll(job.thread === 0 ? new Array<Summary>(job.ranks).fill(summarize(steps)) : undefined);
    for (const summary of summaries) {
      this.entries += summary.entries;
      this.perturbedPivots += summary.perturbed;
      this.signChanges += summary.signChanges;
      this.isIndefinite ||= summary.indefinite > 0;
      for (const log of summary.logDeterminants) this.logDeterminant += log;
      this.level[pass.reach === Reach.weak ? "weak" : "strong"] += summary.eliminated.length;
    }
    // A strong pass compresses further what a weak one kept.
    this.level.rank = Math.max(...summaries.map((summary) => summary.rank)) || this.level.rank;
    return {
      places: sharedCopy(concatenate(summaries.map((summary) => summary.places))),
      ownAt: steps.filter((step) => step.redundant > 0).map((step) => step.at),
      eliminated: summaries.map((summary) => summary.eliminated),
    };
  }

  /** `grid` has the points that the level left. */
  endLevel(grid: Grid): void {
    const { started, entriesBefore, strong, weak, rank } = this.level;
    const skeletons = grid.boxes().map((box) => grid.sizeOf(box));
    this.levels.push({
      domains: skeletons.length,
      interfaces: skeletons.filter((size) => size > 0).length,
      eliminated: strong,
      sparsified: weak,
      remaining: grid.active.length,
      largestInterface: rank,
      factorEntries: this.entries - entriesBefore,
      seconds: (performance.now() - started) / 1000,
    });
  }
}

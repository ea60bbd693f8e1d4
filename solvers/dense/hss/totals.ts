/** What a factorization adds up to, from the leaves up. Every rank adds the same counts in the same order. */
import { largestOf, sumOf } from "../../../matrix/arrays.js";
import type { Job } from "../../../runtime/index.js";
import type { LevelReport } from "../../common/report.js";
import type { Compression, FactorFacts } from "../method.js";

/** Of some nodes or boxes of a level. */
export interface Counts {
  readonly eliminated: number;
  readonly sparsified: number;
  readonly entries: number;
  readonly perturbedPivots: number;
  readonly signChanges: number;
  /** One for each, since partial sums would round differently on another layout. */
  readonly logDeterminants: Float64Array;
}

type LevelShape = Pick<LevelReport, "domains" | "interfaces" | "largestInterface" | "seconds">;

export class Totals {
  private readonly levels: LevelReport[] = [];
  private readonly counts: Counts[] = [];

  constructor(private remaining: number) {}

  get entries(): number {
    return sum(this.counts, "entries");
  }

  addLevel(job: Job, { domains, interfaces, largestInterface, seconds }: LevelShape, counts: readonly Counts[]): void {
    const [eliminated, sparsified] = [sum(counts, "eliminated"), sum(counts, "sparsified")];
    const [remaining, factorEntries] = [this.remaining - eliminated - sparsified, sum(counts, "entries")];
    job.trace.plot("unknowns by level", { level: this.levels.length, before: this.remaining, after: remaining });
    this.levels.push({
      domains,
      interfaces,
      eliminated,
      sparsified,
      remaining,
      largestInterface,
      factorEntries,
      seconds,
    });
    this.counts.push(...counts);
    this.remaining = remaining;
  }

  facts(factorization: string, compression: Omit<Compression, "maxRank">, warnings: readonly string[]): FactorFacts {
    const { levels, counts, entries } = this;
    let log = 0;
    for (const { logDeterminants } of counts) for (const term of logDeterminants) log += term;
    return {
      factorization,
      definite: factorization === "cholesky",
      entries,
      perturbedPivots: sum(counts, "perturbedPivots"),
      levels,
      compression: { maxRank: largestOf(levels.map((level) => level.largestInterface)), ...compression },
      warnings,
      determinant: { log, sign: sum(counts, "signChanges") % 2 === 0 ? 1 : -1 },
    };
  }
}

function sum(counts: readonly Counts[], field: Exclude<keyof Counts, "logDeterminants">): number {
  return sumOf(counts.map((some) => some[field]));
}

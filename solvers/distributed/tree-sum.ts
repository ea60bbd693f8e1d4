import type { Mapping } from "../../partition/cells/mapping.js";
import type { Job } from "../../runtime/index.js";

/** Sums a term per cell pairwise along the partition tree, so that the rounding is the same on any layout. */
export class TreeSum {
  /** The largest subtrees that lie on a single rank, from left to right. */
  private readonly subtrees: { first: number; size: number }[] = [];
  private readonly cells: number;

  constructor(
    private readonly job: Job,
    private readonly mapping: Mapping,
  ) {
    this.cells = mapping.firstCell[job.ranks];
    const descend = (first: number, size: number): void => {
      if (mapping.rankOf(0, first) === mapping.rankOf(0, first + size - 1)) {
        this.subtrees.push({ first, size });
      } else {
        descend(first, size / 2);
        descend(first + size / 2, size / 2);
      }
    };
    descend(0, this.cells);
  }

  /** `count` sums at once. `terms` holds, for each of them in turn, a term per cell of this rank. */
  total(terms: Float64Array, count: number): Float64Array {
    const { job, subtrees } = this;
    const { first: firstCell, end } = this.mapping.domainsOf(0, job.rank);
    const pairwise = (at: number, size: number): number =>
      size === 1 ? terms[at] : pairwise(at, size / 2) + pairwise(at + size / 2, size / 2);

    const own = new Float64Array(count * subtrees.length);
    subtrees.forEach(({ first, size }, index) => {
      if (job.thread !== 0 || first < firstCell || first >= end) return;
      for (let sum = 0; sum < count; sum++) {
        own[sum * subtrees.length + index] = pairwise(sum * (end - firstCell) + first - firstCell, size);
      }
    });
    // Each entry is zero on all ranks but one, so this adds nothing to the rounding.
    const all = job.allReduce(own, "sum");

    let next = 0;
    const combine = (size: number): number =>
      subtrees[next % subtrees.length].size === size ? all[next++] : combine(size / 2) + combine(size / 2);
    return Float64Array.from({ length: count }, () => combine(this.cells));
  }
}

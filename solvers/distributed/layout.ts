import type { Hierarchy } from "../../partition/cells/hierarchy.js";
import { Mapping } from "../../partition/cells/mapping.js";
import type { Job } from "../../runtime/index.js";
import { Spread, type Runs, type SharedRun } from "./spread.js";

function* interfaceRuns({ levels, interfaceSize }: Hierarchy): Generator<SharedRun> {
  const { interfaces, sidesOf, sideDomain } = levels[0];
  for (let p = 0; p < interfaces; p++) {
    const cells = [];
    for (let i = sidesOf.start[p]; i < sidesOf.start[p + 1]; i++) cells.push(sideDomain[sidesOf.items[i]]);
    yield { cells, length: interfaceSize[p] };
  }
}

/** A partition, mapped to the ranks of a job. */
export class Layout {
  readonly unknowns: Spread;

  constructor(
    job: Job,
    readonly hierarchy: Hierarchy,
    readonly mapping: Mapping,
    runs: Runs,
  ) {
    this.unknowns = new Spread(job, mapping, { ...hierarchy, ...runs }, interfaceRuns(hierarchy));
  }
}

import { sharedFloat64 } from "../../matrix/shared.js";
import type { Hierarchy } from "../../partition/cells/cells.js";
import { Mapping } from "../../partition/cells/mapping.js";
import type { Job } from "../../runtime/index.js";
import { scatter } from "../common/root.js";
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
  readonly hierarchy: Hierarchy;
  readonly mapping: Mapping;
  readonly unknowns: Spread;

  /** Only rank 0 has `cells`, unless they come with `runs`. */
  constructor(job: Job, cells: { hierarchy: Hierarchy; vertexAt?: Int32Array; runs?: Runs } | undefined) {
    this.hierarchy = cells?.runs ? cells.hierarchy : job.broadcast(cells?.hierarchy);
    this.mapping = new Mapping(this.hierarchy, job.ranks);
    const places = { ...this.hierarchy, entryAt: cells?.vertexAt, runs: cells?.runs };
    this.unknowns = new Spread(job, this.mapping, places, interfaceRuns(this.hierarchy));
  }

  /** Gives each rank what rank 0 extracts for its run of cells. */
  scatterCells<T>(job: Job, extract: ((first: number, end: number) => T) | undefined): T {
    const { firstCell } = this.mapping;
    return scatter(job, extract && ((rank) => extract(firstCell[rank], firstCell[rank + 1])));
  }

  /** Gives each rank its places of a value per unknown, which rank 0 has whole, or each rank its run of. */
  scatterValues(job: Job, whole: Float64Array | undefined): Float64Array {
    const part = job.once(() => sharedFloat64(this.unknowns.length));
    this.unknowns.scatterInto(job, part, whole);
    return part;
  }
}

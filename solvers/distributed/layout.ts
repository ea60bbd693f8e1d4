import { measureFronts, type LevelFronts } from "../../partition/cells/fronts.js";
import type { Hierarchy } from "../../partition/cells/hierarchy.js";
import { Mapping } from "../../partition/cells/mapping.js";
import { weighCells } from "../../partition/cells/work.js";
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
  readonly mapping: Mapping;
  readonly unknowns: Spread;
  /** Of this rank's domains, level by level. */
  readonly fronts: readonly LevelFronts[];
  /** Over all ranks. */
  readonly placeCount: number;

  /** `isExact` only tells how to weigh the subtrees. `runsFor` finds the way from a vector's runs to the places. */
  constructor(
    job: Job,
    readonly hierarchy: Hierarchy,
    isExact: boolean,
    runsFor: (mapping: Mapping) => Runs,
  ) {
    const fronts = job.once(() => measureFronts(hierarchy));
    const weights = job.ranks > 1 ? job.once(() => weighCells(fronts, job.ranks, isExact)) : hierarchy.cellStart;
    const mapping = (this.mapping = new Mapping(weights, job.ranks));
    this.placeCount = hierarchy.cellStart[mapping.cells];
    this.fronts = fronts.map(({ pivots, border, typicalInterface }, level) => {
      const { first, end } = mapping.domainsOf(level, job.rank);
      return { pivots: pivots.slice(first, end), border: border.slice(first, end), typicalInterface };
    });
    this.unknowns = new Spread(job, mapping, { ...hierarchy, ...runsFor(mapping) }, interfaceRuns(hierarchy));
  }
}

import { measureFronts, type LevelFronts } from "../../partition/cells/fronts.js";
import type { Hierarchy } from "../../partition/cells/hierarchy.js";
import { localLevels, type LocalLevel } from "../../partition/cells/local-levels.js";
import { Mapping } from "../../partition/cells/mapping.js";
import { pick } from "../../partition/cells/restrict.js";
import { weighCells } from "../../partition/cells/work.js";
import type { Job } from "../../runtime/index.js";
import { Owners } from "./owners.js";
import { Spread, type Runs, type SharedRun } from "./spread.js";

function* interfaceRuns(level: LocalLevel, interfaceSize: Int32Array): Generator<SharedRun> {
  const { interfaces, sidesOf, sideDomain, domainNumber } = level;
  for (let p = 0; p < interfaces; p++) {
    const cells = [];
    for (let i = sidesOf.start[p]; i < sidesOf.start[p + 1]; i++)
      cells.push(domainNumber[sideDomain[sidesOf.items[i]]]);
    yield { cells, length: interfaceSize[p] };
  }
}

/** A partition, mapped to the ranks of a job. It keeps only what concerns this rank. */
export class Layout {
  readonly mapping: Mapping;
  readonly levels: readonly LocalLevel[];
  readonly owners: readonly Owners[];
  /** The number of unknowns in each interface of the first of `levels`. */
  readonly interfaceSize: Int32Array;
  /** Of this rank's own domains, level by level. */
  readonly fronts: readonly LevelFronts[];
  readonly unknowns: Spread;

  /** `isExact` only tells how to weigh the subtrees. `runsFor` finds the way from a vector's runs to the places. */
  constructor(job: Job, hierarchy: Hierarchy, isExact: boolean, runsFor: (mapping: Mapping) => Runs) {
    const fronts = job.once(() => measureFronts(hierarchy));
    const weights = job.ranks > 1 ? job.once(() => weighCells(fronts, job.ranks, isExact)) : hierarchy.cellStart;
    const mapping = (this.mapping = new Mapping(weights, job.ranks));
    this.levels = job.once(() => localLevels(hierarchy.levels, mapping, job.rank));
    this.owners = Owners.find(job, this.levels, mapping);
    this.interfaceSize = job.once(() => pick(hierarchy.interfaceSize, this.levels[0].interfaceNumber));
    this.fronts = fronts.map(({ pivots, border, typicalInterface }, level) => {
      const { first, end } = mapping.domainsOf(level, job.rank);
      return { pivots: pivots.slice(first, end), border: border.slice(first, end), typicalInterface };
    });
    const shared = interfaceRuns(this.levels[0], this.interfaceSize);
    this.unknowns = new Spread(job, mapping, { ...hierarchy, ...runsFor(mapping) }, shared);
  }
}

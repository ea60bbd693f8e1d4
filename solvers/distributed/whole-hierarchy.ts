/** Puts the hierarchy together again from what the ranks keep of it, for a file. */
import { concatenate, consecutive } from "../../matrix/arrays.js";
import { measureHierarchy, type Hierarchy } from "../../partition/cells/hierarchy.js";
import { INTERIOR, tabulate, type InterfaceLevel } from "../../partition/cells/interfaces.js";
import { pick } from "../../partition/cells/restrict.js";
import { positionsByKey } from "../../partition/graph/sets.js";
import type { Job } from "../../runtime/index.js";
import { onRoot } from "../common/root.js";
import type { Layout } from "./layout.js";

/** Each side comes from its domain's rank, and each parent from its interface's owner. */
function gatherLevel(job: Job, { levels, owners }: Layout, index: number): InterfaceLevel | undefined {
  const level = levels[index];
  const { firstSide, allDomains, allInterfaces } = level;
  const own = (bySide: Int32Array): Int32Array => bySide.subarray(firstSide[level.first], firstSide[level.end]);
  const sides = job.gather(
    job.once(() => ({
      domains: pick(level.domainNumber, own(level.sideDomain)),
      interfaces: pick(level.interfaceNumber, own(level.sideInterface)),
    })),
  );
  const parent = owners[index].gather(
    job,
    level.parent.map((p) => (p < 0 ? INTERIOR : levels[index + 1].interfaceNumber[p])),
  );
  return onRoot(job, () => {
    const domainOf = concatenate(sides!.map(({ domains }) => domains));
    const sidesOf = positionsByKey(concatenate(sides!.map(({ interfaces }) => interfaces)), allInterfaces);
    const domainsOf = { ...sidesOf, items: pick(domainOf, sidesOf.items) };
    return tabulate(allDomains, domainsOf, consecutive(0, allInterfaces), parent!);
  });
}

/** On rank 0. */
export function gatherHierarchy(job: Job, layout: Layout): Hierarchy | undefined {
  const levels = layout.levels.map((_, index) => gatherLevel(job, layout, index)!);
  const interfaceSize = layout.owners[0].gather(job, layout.interfaceSize);
  const places = layout.unknowns.gatherPlaces(job);
  return onRoot(job, () => measureHierarchy(levels, interfaceSize!, places!.interiorSize));
}

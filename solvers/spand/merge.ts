/** Merging: the elements of two sibling domains are summed into their parent's front, on the parent's rank. */
import { Mailbox } from "../distributed/mailbox.js";
import type { Context } from "./context.js";
import type { Fronts } from "./fronts.js";
import type { Level } from "./level.js";
import { extendInto } from "./region.js";

/** For each row of a child's element, its row in the parent's front. */
function landingMap(level: Level, child: number): Int32Array {
  const elements = level.below!.trailing;
  const { firstSide } = elements.topology;
  const map = new Int32Array(elements.order[child]);
  for (let side = firstSide[child]; side < firstSide[child + 1]; side++) {
    const [offset, landing] = [elements.offset[side], level.landing[side]];
    for (let i = 0, size = elements.sideSize(side); i < size; i++) map[offset + i] = landing + i;
  }
  return map;
}

export function mergeDomains(context: Context, level: Level, fronts: Fronts, merged: (domain: number) => void): void {
  const { job, kernels, definite } = context;
  const below = level.below!;
  const children = below.trailing;

  const assemble = (domain: number): void => {
    const parts = fronts.open(domain);
    // Left child first, not in order of arrival, so that the result is the same on any layout.
    for (const child of [2 * domain, 2 * domain + 1]) {
      const map = landingMap(level, child);
      for (let s = children.firstStrip(child); s < children.endStrip(child); s++) {
        const strip = children.strip(s);
        for (const part of parts) extendInto(kernels, strip, map, part, definite);
        strips.discard(s);
      }
    }
  };

  const merge = job.flow("merge", {
    keys: level.topology.domains,
    indegree: (domain) => 1 + children.stripsIn(2 * domain) + children.stripsIn(2 * domain + 1),
    mapping: (domain) => level.threadOf(domain),
    priority: (domain) => -domain,
    task: assemble,
    fulfill: merged,
  });
  const strips = new Mailbox(job, "strip", children.at, (s) => merge.fulfill(children.domainOf(s) >> 1));

  if (job.thread !== 0) return;
  for (let domain = level.first; domain < level.end; domain++) merge.fulfill(domain);
  for (let slot = children.firstStrip(below.first); slot < children.firstStrip(below.end); slot++) {
    const { at, rows, columns } = children.strip(slot);
    strips.move(level.rankOf(children.domainOf(slot) >> 1), { slot, at, length: rows * columns });
  }
}

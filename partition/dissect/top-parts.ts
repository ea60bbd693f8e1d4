/** Bisection along a partition that the user brings. A part's number serves as a height. */
import { sharedFloat64 } from "../../matrix/shared.js";
import type { Ordering } from "../bisect/ordering.js";
import { spansOfNumbers, type Spans } from "../bisect/spans.js";
import type { Halo } from "../exchange/halo.js";
import { consult, reduce, type Team } from "../exchange/team.js";
import { lowerBound } from "../graph/sets.js";
import type { SpreadRegion } from "./regions.js";
import { cutByPlanes } from "./top-planes.js";

/** The parts are renumbered from 0 without gaps, in their order. */
export function spansOfParts(team: Team, halo: Halo, ordering: Ordering, parts: Int32Array): Spans {
  const own = team.once(() => Int32Array.from(new Set(parts)).sort());
  const { numbers, count } = consult(team, [{ topic: 0, leader: 0, body: own }], (lists) => {
    const all = Int32Array.from(new Set(lists.flatMap((list) => [...list]))).sort();
    return lists.map((list) => ({
      numbers: list.map((part) => lowerBound(all, 0, all.length, part)),
      count: all.length,
    }));
  }).get(0)!;
  const heights = team.once(() => {
    const heights = sharedFloat64(parts.length);
    for (let v = 0; v < parts.length; v++) heights[v] = numbers[lowerBound(own, 0, own.length, parts[v])];
    return heights;
  });
  return spansOfNumbers(team, halo, ordering, heights, count);
}

/** Fills `side` for the regions that span several parts, with the lower half of those on the left, and returns them. */
export function cutByParts(
  team: Team,
  ordering: Ordering,
  parts: Spans,
  regions: readonly SpreadRegion[],
  side: Uint8Array,
): SpreadRegion[] {
  const bounds = reduce(team, "max", () =>
    regions.flatMap(({ begin, end }) => {
      let [low, high] = [Infinity, -Infinity];
      for (let k = begin; k < end; k++) {
        low = Math.min(low, parts.values[parts.stride * ordering.order[k]]);
        high = Math.max(high, parts.values[parts.stride * ordering.order[k]]);
      }
      return [-low, high];
    }),
  );
  const planes = new Map<number, { offset: number; plane: number }>();
  regions.forEach(({ node }, index) => {
    const [low, high] = [-bounds[2 * index], bounds[2 * index + 1]];
    if (low < high) planes.set(node, { offset: 0, plane: ((low + high) >>> 1) + 1 });
  });
  const spanning = regions.filter(({ node }) => planes.has(node));
  cutByPlanes(team, ordering, parts, spanning, planes, side);
  return spanning;
}

/** Sums the elements of two sibling domains into their parent's front. A large front has a task for each tile. */
import { Priority, type Context } from "../levels/context.js";
import type { Level } from "../levels/level.js";
import type { FrontEliminator } from "../levels/method.js";
import { extendInto } from "../levels/region.js";
import type { Fronts } from "./fronts.js";

/** One task merges a smaller front in about a millisecond. */
const SMALLEST_TILED_MERGE = 800;

export function mergeFronts(
  context: Context,
  level: Level,
  fronts: Fronts,
  merged: (domain: number) => void,
): FrontEliminator {
  const { job, kernels, symmetric } = context;
  const { domains } = level.topology;
  const children = level.below!.trailing;
  const isTiled = (domain: number): boolean =>
    level.frontOrder(domain) >= SMALLEST_TILED_MERGE && fronts.tiles(domain) > 1;

  const sumChildren = (domain: number, firstTile: number, endTile: number): void => {
    const targets = fronts.clear(domain, firstTile, endTile);
    // Left child first, not in order of arrival, so that the result is the same on any layout.
    for (let child = level.childOf(domain), last = child + 1; child <= last; child++) {
      const map = level.landingMap(child);
      for (const part of children.partsOf(child)) {
        for (const target of targets) extendInto(kernels, part, map, target, symmetric);
      }
    }
  };

  const mergeTile = job.flow<readonly [domain: number, tile: number]>("merge tile", {
    keys: [domains, fronts.mostTiles],
    indegree: () => 1,
    priority: () => Priority.update,
    task: ([domain, tile]) => sumChildren(domain, tile, tile + 1),
    fulfill: ([domain]) => freeChildren.fulfill(domain),
  });
  const freeChildren = job.flow("free children", {
    keys: domains,
    indegree: (domain) => fronts.tiles(domain),
    priority: () => Priority.pivot,
    task: (domain) => level.freeChildren(domain),
    fulfill: merged,
  });

  return {
    assemble: (domain) => {
      fronts.open(domain);
      if (isTiled(domain)) return;
      sumChildren(domain, 0, fronts.tiles(domain));
      level.freeChildren(domain);
    },
    start: (domain) => {
      if (!isTiled(domain)) return merged(domain);
      for (let tile = 0; tile < fronts.tiles(domain); tile++) mergeTile.fulfill([domain, tile]);
    },
  };
}

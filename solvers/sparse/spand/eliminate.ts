/** Elimination of the interiors of a level: a tiled Cholesky, L D L' or LU of each front, as flows. */
import { Priority, type Context } from "../levels/context.js";
import { pivotKernel } from "../levels/eliminate.js";
import type { Level } from "../levels/level.js";
import type { FrontEliminator } from "../levels/method.js";
import { Fronts } from "./fronts.js";
import { mergeFronts } from "./merge.js";
import { luSteps, symmetricSteps } from "./tile-steps.js";

type PanelKey = readonly [domain: number, j: number];
type TileKey = readonly [domain: number, j: number, i: number];

export function frontEliminator(context: Context, level: Level, eliminated: (domain: number) => void): FrontEliminator {
  const { job, symmetric } = context;
  const { domains } = level.topology;
  const fronts = new Fronts(context, level);
  const steps = (symmetric ? symmetricSteps : luSteps)(context, level, fronts);
  const { mostPanels, mostTiles } = fronts;

  const pivot = job.flow<PanelKey>(pivotKernel(context), {
    keys: [domains, mostPanels],
    indegree: () => 1,
    priority: () => Priority.pivot,
    task: ([domain, j]) => steps.factorPanel(domain, j),
    fulfill: ([domain, j]) => {
      for (let i = j + 1; i < fronts.tiles(domain); i++) trsm.fulfill([domain, j, i]);
      if (j + 1 === fronts.panels(domain)) store.fulfill(domain);
    },
  });

  const trsm = job.flow<TileKey>("trsm", {
    keys: [domains, mostPanels, mostTiles],
    indegree: ([, j]) => (j === 0 ? 1 : 2),
    priority: () => Priority.panel,
    task: ([domain, j, i]) => steps.solve(domain, j, i),
    fulfill: ([domain, j]) => {
      for (let i = j + 1; i < fronts.tiles(domain); i++) gemm.fulfill([domain, j, i]);
    },
  });

  // A tile's updates form a chain through the trsm tasks, which fixes the order of their sum.
  const gemm = job.flow<TileKey>("gemm", {
    keys: [domains, mostPanels, mostTiles],
    indegree: ([domain, j]) => fronts.tiles(domain) - j - 1,
    priority: ([, j, i]) => (i === j + 1 ? Priority.panel : Priority.update),
    task: ([domain, j, i]) => steps.update(domain, j, i),
    fulfill: ([domain, j, i]) => {
      if (j + 1 === fronts.panels(domain)) store.fulfill(domain);
      else if (i === j + 1) pivot.fulfill([domain, i]);
      else trsm.fulfill([domain, j + 1, i]);
    },
  });

  const store = job.flow("store front", {
    keys: domains,
    indegree: (domain) => 1 + (fronts.panels(domain) > 0 ? level.elements.stripsIn(domain) : 0),
    priority: () => Priority.pivot,
    task: (domain) => {
      if (fronts.panels(domain) > 0) steps.finish(domain);
      fronts.close(domain);
    },
    fulfill: eliminated,
  });

  return mergeFronts(context, level, fronts, (domain) =>
    fronts.panels(domain) > 0 ? pivot.fulfill([domain, 0]) : store.fulfill(domain),
  );
}

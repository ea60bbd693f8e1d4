/** Elimination of the interiors of a level: a tiled Cholesky or LU of each front, as flows. */
import type { Context } from "./context.js";
import { Priority } from "./context.js";
import { Fronts } from "./fronts.js";
import type { Level } from "./level.js";
import { mergeDomains } from "./merge.js";
import { frontEntries, frontWords, StepWriter } from "./step-writer.js";
import { eliminateCells } from "./subtree.js";
import { Count } from "./tally.js";
import { choleskySteps, luSteps } from "./tile-steps.js";

type PanelKey = readonly [domain: number, j: number];
type TileKey = readonly [domain: number, j: number, i: number];

function storeFront(context: Context, level: Level, fronts: Fronts, domain: number): void {
  const [pivots, border] = [level.interior[domain], level.elements.order[domain]];
  if (pivots > 0) {
    const steps = new StepWriter(context, { steps: 1, rows: 0, words: frontWords(context.definite, pivots, border) });
    steps.eliminate(0, fronts.factored(domain));
    level.stepsAt[domain] = steps.at;
    level.stepCount[domain] = 1;
    level.tally.add(domain, Count.entries, frontEntries(context.definite, pivots, border));
  }
  fronts.close(domain);
}

function eliminateFronts(context: Context, level: Level, eliminated: (domain: number) => void): void {
  const { job, definite } = context;
  const { domains } = level.topology;
  const fronts = new Fronts(context, level);
  const steps = (definite ? choleskySteps : luSteps)(context, fronts, level.tally);
  let [mostPanels, mostTiles] = [1, 1];
  for (let domain = 0; domain < domains; domain++) {
    mostPanels = Math.max(mostPanels, fronts.panels(domain));
    mostTiles = Math.max(mostTiles, fronts.tiles(domain));
  }

  const pivot = job.flow<PanelKey>(definite ? "potrf" : "getrf", {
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
      steps.finish(domain);
      storeFront(context, level, fronts, domain);
    },
    fulfill: eliminated,
  });

  mergeDomains(context, level, fronts, (domain) => {
    if (fronts.panels(domain) > 0) pivot.fulfill([domain, 0]);
    else store.fulfill(domain);
  });
}

/** Starts a level. `eliminated` hears of each of this rank's domains once its element is complete. */
export function eliminateInteriors(context: Context, level: Level, eliminated: (domain: number) => void): void {
  if (level.below) eliminateFronts(context, level, eliminated);
  else eliminateCells(context, level, eliminated);
}

/**
 * The levels of a sparsified factorization: eliminate, scale, sparsify, merge (Cambier and Darve, 2021, Algorithm 1).
 * O(N) in 2D and O(N log N) in 3D, where interfaces have low rank.
 */
import type { Context } from "../levels/context.js";
import { eliminateInteriors } from "../levels/eliminate.js";
import { Level } from "../levels/level.js";
import type { Method } from "../levels/method.js";
import { LOW_RANK } from "../levels/rotation.js";
import { Count } from "../levels/tally.js";
import { mergeVectors } from "../levels/vectors.js";
import type { Family, LevelCounts } from "./family.js";
import { planSweeps } from "./front-sweeps.js";
import { factorByLevels } from "./level-loop.js";
import * as snapshots from "./snapshot.js";
import type { Factor, LevelWatch } from "./system.js";

/** Flows are declared from last to first, since each one fulfills the next. */
function factorLevel(context: Context, method: Method, level: Level): void {
  const { job, compression = LOW_RANK } = context;
  if (compression.vectors) mergeVectors(context, level, compression.vectors);
  const stage = level.sparsified ? compression.declare(context, method, level) : undefined;
  eliminateInteriors(context, method, level, (domain) => stage?.start(domain));
  job.join();
  if (stage) job.once(stage.release);
  level.conclude();
}

function count({ factorization, analysis }: Context, level: Level): LevelCounts {
  const { below, before, after } = level;
  const remainingAfter = (level: Level): number => level.after.sum + level.tally.total(Count.delayed);
  const [remaining, sparsified] = [remainingAfter(level), before.sum - after.sum];
  return {
    domains: level.topology.allDomains,
    interfaces: before.count,
    eliminated: (below ? remainingAfter(below) : analysis.levels[0].pivots + before.sum) - remaining - sparsified,
    sparsified,
    remaining,
    ...(factorization === "qr" && remaining > 0 && { aspectRatio: level.tally.total(Count.rows) / remaining }),
  };
}

/** Undefined where Cholesky breaks down. */
export function factorLevels(context: Context, method: Method, watch: LevelWatch): Factor | undefined {
  const dissection: Family<Context, Level> = {
    Level,
    factorLevel: (context, level) => factorLevel(context, method, level),
    count,
    planSweeps,
    snapshots,
    sizePlot: "interface sizes, before and after sparsification",
  };
  return factorByLevels(context, dissection, watch);
}

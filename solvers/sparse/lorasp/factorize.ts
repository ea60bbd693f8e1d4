/**
 * LoRaSp (Chen, Pouransari, Rajamanickam, Boman and Darve, "A distributed-memory hierarchical solver for general sparse
 * linear systems", 2018, Algorithm 1). Each cluster in turn compresses its fill-in with well-separated clusters, and
 * eliminates the unknowns that this frees. The rest merge into the next level. O(N r^2) for clusters of bounded rank r.
 */
import { sumOf } from "../../../matrix/arrays.js";
import { freeSlots } from "../../distributed/mailbox.js";
import type { Family, LevelCounts } from "../factor/family.js";
import { factorByLevels } from "../factor/level-loop.js";
import type { Factor, LevelWatch } from "../factor/system.js";
import type { Context } from "./context.js";
import { eliminateClusters } from "./eliminate.js";
import { Level } from "./level.js";
import { handOver } from "./merge.js";
import * as snapshots from "./snapshot.js";
import { planSweeps } from "./sweeps.js";

function factorLevel(context: Context, level: Level): void {
  const { job } = context;
  const { below } = level;
  if (below) handOver(context, below, level);
  eliminateClusters(context, level);
  if (below) job.once(() => freeSlots(context, below.blockAt));
  level.conclude();
}

function count(_context: Context, level: Level): LevelCounts {
  const remaining = sumOf(level.kept);
  const eliminated = sumOf(level.size.filter((_, c) => level.kept[c] === 0));
  const sparsified = sumOf(level.size) - eliminated - remaining;
  return { domains: level.clusters >> level.shift, interfaces: level.clusters, eliminated, sparsified, remaining };
}

const sizePlot = "cluster sizes, before and after elimination";
const LORASP: Family<Context, Level> = { Level, factorLevel, count, planSweeps, snapshots, sizePlot };

/** Undefined where Cholesky breaks down. */
export function factorLevels(context: Context, watch: LevelWatch): Factor | undefined {
  return factorByLevels(context, LORASP, watch);
}

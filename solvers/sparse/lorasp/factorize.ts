/**
 * LoRaSp (Chen, Pouransari, Rajamanickam, Boman and Darve, "A distributed-memory hierarchical solver for general sparse
 * linear systems", 2018, Algorithm 1). Each cluster in turn compresses its fill-in with well-separated clusters, and
 * eliminates the unknowns that this frees. The rest merge into the next level. O(N r^2) for clusters of bounded rank r.
 */
import { largestOf, sumOf } from "../../../matrix/arrays.js";
import { isShared } from "../../common/monitor.js";
import type { LevelReport } from "../../common/report.js";
import { freeSlots, type Slots } from "../../distributed/mailbox.js";
import type { StoredLevels } from "../../store/types.js";
import type { LevelWatch } from "../factor/system.js";
import { Count, Tally } from "../levels/tally.js";
import type { Context } from "./context.js";
import { eliminateClusters } from "./eliminate.js";
import { LoraspFactor, type FactoredLevel, type Totals } from "./factor.js";
import { Level } from "./level.js";
import { handOver } from "./merge.js";
import { restoreLevel, restoreRemainder, saveLevel, saveRemainder } from "./snapshot.js";

/** Undefined where Cholesky breaks down. */
function factorLevel(context: Context, level: Level): Totals | undefined {
  const { job } = context;
  const tally = new Tally(job, level.clusters);
  const { below } = level;
  if (below) handOver(context, below, level);
  eliminateClusters(context, level, tally);
  if (below) job.once(() => freeSlots(job, below.blockAt));
  tally.share(job);
  job.once(() => level.kept.forEach((_, c) => (level.kept[c] = tally.of(c, Count.kept))));
  if (tally.total(Count.breakdowns) > 0) return undefined;
  return {
    entries: tally.total(Count.entries),
    perturbed: tally.total(Count.perturbed),
    weak: tally.total(Count.weak),
    logDeterminant: tally.total(Count.logDeterminant),
    signChanges: tally.total(Count.signChanges),
  };
}

function describe({ level, totals }: FactoredLevel, seconds: number): LevelReport {
  const remaining = sumOf(level.kept);
  const eliminated = sumOf(level.size.filter((_, c) => level.kept[c] === 0));
  return {
    domains: level.clusters >> level.shift,
    interfaces: level.clusters,
    eliminated,
    sparsified: sumOf(level.size) - eliminated - remaining,
    remaining,
    largestInterface: largestOf(level.kept),
    factorEntries: totals.entries,
    seconds,
  };
}

/** Reads a level where it is stored, and else computes it. */
function obtainLevel(context: Context, level: Level, stored?: StoredLevels): Totals | undefined {
  if (stored && level.index < stored.count) {
    const totals = restoreLevel(context, level, stored.level(level.index));
    if (level.index === stored.count - 1 && !level.isLast) restoreRemainder(context, level, stored.remainder());
    return totals;
  }
  const totals = factorLevel(context, level);
  if (!totals) return undefined;
  stored?.append?.(
    (writer) => saveLevel(context, { level, totals }, writer),
    (writer) => saveRemainder(context, level, writer),
  );
  return totals;
}

function plotRanks({ job }: Context, { index, clusters, size, kept }: Level): void {
  job.trace.plot("cluster sizes, before and after elimination", {
    level: index,
    "largest before": largestOf(size),
    "largest after": largestOf(kept),
    "mean before": sumOf(size) / clusters,
    "mean after": sumOf(kept) / clusters,
  });
}

/** Undefined where Cholesky breaks down. */
export function factorLevels(context: Context, { onLevel, stored }: LevelWatch): LoraspFactor | undefined {
  const { job } = context;
  const done: FactoredLevel[] = [];
  const tables: Slots[] = [];
  const abandon = (): undefined => void job.once(() => tables.forEach((table) => freeSlots(job, table)));
  try {
    for (let below: Level | undefined; !below?.isLast; below = done.at(-1)!.level) {
      const started = performance.now();
      job.trace.level(done.length);
      const level = new Level(context, below);
      tables.push(level.blockAt, level.recordAt);
      const totals = obtainLevel(context, level, stored);
      if (!totals) return abandon();
      done.push({ level, totals });
      if (job.trace.enabled) plotRanks(context, level);
      onLevel(describe({ level, totals }, (performance.now() - started) / 1000));
    }
  } catch (error) {
    if (isShared(error)) abandon();
    throw error;
  } finally {
    job.trace.level(undefined);
  }
  return new LoraspFactor(context, done);
}

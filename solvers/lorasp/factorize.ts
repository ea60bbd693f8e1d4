/**
 * LoRaSp (Chen, Pouransari, Rajamanickam, Boman and Darve, "A distributed-memory hierarchical solver for general sparse
 * linear systems", 2018, Algorithm 1). Each cluster in turn compresses its fill-in with well-separated clusters, and
 * eliminates the unknowns that this frees. The rest merge into the next level. O(N r^2) for clusters of bounded rank r.
 */
import { freeSlots } from "../distributed/mailbox.js";
import { Count, Tally } from "../levels/tally.js";
import type { LevelReport } from "../report.js";
import type { LevelWatch } from "../system.js";
import type { Context } from "./context.js";
import { eliminateClusters } from "./eliminate.js";
import { LoraspFactor, type FactoredLevel, type Totals } from "./factor.js";
import { Level, sumOf } from "./level.js";
import { mergeClusters } from "./merge.js";

/** Undefined where Cholesky breaks down. */
function factorLevel(context: Context, level: Level, below: Level | undefined): Totals | undefined {
  const { job } = context;
  const tally = new Tally(job, level.clusters);
  if (below) mergeClusters(context, below, level);
  eliminateClusters(context, level, tally);
  tally.share(job);
  job.once(() => level.kept.forEach((_, c) => (level.kept[c] = tally.of(c, Count.kept))));
  if (tally.total(Count.breakdowns) > 0) return undefined;
  return {
    entries: tally.total(Count.entries),
    perturbed: tally.total(Count.perturbed),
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
    largestInterface: level.kept.reduce((most, kept) => Math.max(most, kept), 0),
    factorEntries: totals.entries,
    seconds,
  };
}

/** Undefined where Cholesky breaks down. */
export function factorLevels(context: Context, { onLevel }: LevelWatch): LoraspFactor | undefined {
  const { job } = context;
  const done: FactoredLevel[] = [];
  let level: Level | undefined;
  const abandon = (): undefined => {
    const tables = [level!.blockAt, level!.recordAt, ...done.map((below) => below.level.recordAt)];
    job.once(() => tables.forEach((table) => freeSlots(job, table)));
  };
  do {
    const [started, below] = [performance.now(), level];
    job.trace.level(done.length);
    level = new Level(context, below);
    const totals = factorLevel(context, level, below);
    job.trace.level(undefined);
    if (!totals) return abandon();
    done.push({ level, totals });
    try {
      onLevel(describe({ level, totals }, (performance.now() - started) / 1000));
    } catch (error) {
      abandon();
      throw error;
    }
  } while (level.kept.some((kept) => kept > 0));
  return new LoraspFactor(context, done);
}

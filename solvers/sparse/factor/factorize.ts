/**
 * The levels of a sparsified factorization: eliminate, scale, sparsify, merge (Cambier and Darve, 2021, Algorithm 1).
 * O(N) in 2D and O(N log N) in 3D, where interfaces have low rank.
 */
import { largestOf, sumOf } from "../../../matrix/arrays.js";
import { isShared } from "../../common/monitor.js";
import type { LevelReport } from "../../common/report.js";
import { freeSlots } from "../../distributed/mailbox.js";
import type { StoredLevels } from "../../store/types.js";
import type { Context } from "../levels/context.js";
import { eliminateInteriors } from "../levels/eliminate.js";
import { Level } from "../levels/level.js";
import type { Method } from "../levels/method.js";
import { LOW_RANK } from "../levels/rotation.js";
import { Count } from "../levels/tally.js";
import { mergeVectors } from "../levels/vectors.js";
import { HierarchicalFactor } from "./factor.js";
import { restoreLevel, restoreRemainder, saveLevel, saveRemainder } from "./snapshot.js";
import type { LevelWatch } from "./system.js";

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

function describe({ factorization }: Context, level: Level, seconds: number): LevelReport {
  const remaining = sumOf(level.trailing.size);
  return {
    domains: level.topology.domains,
    interfaces: level.topology.interfaces,
    eliminated: sumOf(level.interior),
    sparsified: sumOf(level.elements.size) - remaining,
    remaining,
    ...(factorization === "qr" && remaining > 0 && { aspectRatio: level.tally.total(Count.rows) / remaining }),
    largestInterface: largestOf(level.trailing.size),
    factorEntries: level.tally.total(Count.entries),
    seconds,
  };
}

function plotInterfaces({ job }: Context, { index, elements, trailing }: Level): void {
  const mean = (sizes: Int32Array): number => sumOf(sizes) / sizes.length;
  if (elements.size.length === 0) return;
  job.trace.plot("interface sizes, before and after sparsification", {
    level: index,
    "largest before": largestOf(elements.size),
    "largest after": largestOf(trailing.size),
    "mean before": mean(elements.size),
    "mean after": mean(trailing.size),
  });
}

/** The next level: read where it is stored, and else computed. */
function nextLevel(context: Context, method: Method, levels: Level[], stored?: StoredLevels): Level {
  const index = levels.length;
  if (stored && index < stored.count) {
    const level = (levels[index] = restoreLevel(context, levels.at(-1), stored.level(index)));
    const isResumed = index === stored.count - 1 && stored.count < context.layout.hierarchy.levels.length;
    if (isResumed) restoreRemainder(context, level, stored.remainder());
    return level;
  }
  const level = (levels[index] = new Level(context, levels.at(-1)));
  factorLevel(context, method, level);
  if (hasBrokenDown(level)) return level;
  stored?.append?.(
    (writer) => saveLevel(context, level, writer),
    (writer) => saveRemainder(context, level, writer),
  );
  return level;
}

function hasBrokenDown(level: Level): boolean {
  return level.tally.total(Count.breakdowns) > 0;
}

/** Undefined where Cholesky breaks down, and so the matrix is not definite. */
export function factorLevels(context: Context, method: Method, watch: LevelWatch): HierarchicalFactor | undefined {
  const { job, layout } = context;
  const levels: Level[] = [];
  const abandon = (): undefined => {
    const tables = levels.flatMap((level) => [level.trailing.at, level.stepsAt, level.basisAt, level.vectorsAt]);
    job.once(() => tables.forEach((table) => freeSlots(job, table)));
  };
  try {
    while (levels.length < layout.hierarchy.levels.length) {
      const started = performance.now();
      job.trace.level(levels.length);
      const level = nextLevel(context, method, levels, watch.stored);
      if (hasBrokenDown(level)) return abandon();
      if (job.trace.enabled) plotInterfaces(context, level);
      watch.onLevel(describe(context, level, (performance.now() - started) / 1000));
    }
  } catch (error) {
    if (isShared(error)) abandon();
    throw error;
  } finally {
    job.trace.level(undefined);
  }
  return new HierarchicalFactor(context, levels);
}

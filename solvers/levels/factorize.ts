/**
 * The levels of a sparsified factorization: eliminate, scale, sparsify, merge (Cambier and Darve, 2021, Algorithm 1).
 * O(N) in 2D and O(N log N) in 3D, where interfaces have low rank.
 */
import { freeSlots } from "../distributed/mailbox.js";
import { Cancelled } from "../monitor.js";
import type { LevelReport } from "../report.js";
import type { LevelWatch } from "../system.js";
import type { Context } from "./context.js";
import { factorLevel } from "./factor-level.js";
import { HierarchicalFactor } from "./factor.js";
import { Level } from "./level.js";
import type { Method } from "./method.js";
import { Count } from "./tally.js";

function describe({ factorization }: Context, level: Level, seconds: number): LevelReport {
  const sum = (values: Int32Array): number => values.reduce((total, value) => total + value, 0);
  const remaining = sum(level.trailing.size);
  return {
    domains: level.topology.domains,
    interfaces: level.topology.interfaces,
    eliminated: sum(level.interior),
    sparsified: sum(level.elements.size) - remaining,
    remaining,
    ...(factorization === "qr" && remaining > 0 && { aspectRatio: level.tally.total(Count.rows) / remaining }),
    largestInterface: level.trailing.size.reduce((most, size) => Math.max(most, size), 0),
    factorEntries: level.tally.total(Count.entries),
    seconds,
  };
}

/** Undefined where Cholesky breaks down, and so the matrix is not definite. */
export function factorLevels(
  context: Context,
  method: Method,
  { onLevel }: LevelWatch,
): HierarchicalFactor | undefined {
  const { job, layout } = context;
  const levels: Level[] = [];
  const abandon = (): undefined => {
    const tables = [
      levels.at(-1)!.trailing.at,
      ...levels.flatMap((level) => [level.stepsAt, level.basisAt, level.vectorsAt]),
    ];
    job.once(() => tables.forEach((table) => freeSlots(job, table)));
  };
  while (levels.length < layout.hierarchy.levels.length) {
    const started = performance.now();
    const level = new Level(context, levels.at(-1));
    levels.push(level);
    factorLevel(context, method, level);
    if (level.tally.total(Count.breakdowns) > 0) return abandon();
    try {
      onLevel(describe(context, level, (performance.now() - started) / 1000));
    } catch (error) {
      if (error instanceof Cancelled) abandon();
      throw error;
    }
  }
  return new HierarchicalFactor(context, levels);
}

/**
 * Substitution in the order of the factor's making (Chen et al., Algorithm 2). A level has a stage for each colour, and
 * one for the d2 and d3 clusters. Before its steps, a subdomain takes in the ghosts of the clusters whose turn it is.
 */
import { sumOf } from "../../../matrix/arrays.js";
import { sharedUint32 } from "../../../matrix/shared.js";
import { range } from "../../store/pieces.js";
import { runsByDomain, SweepPlanner } from "../factor/sweep-plan.js";
import type { Link, Runs, Site, StepTable, SweepPlan } from "../factor/sweep-plan.js";
import { StepWriter } from "../levels/step-writer.js";
import type { Context } from "./context.js";
import type { Level } from "./level.js";
import { ClusterRecord } from "./record.js";

function siteOf(level: Level, cluster: number, offset: number = 0): Site {
  return { level: level.index, domain: cluster >> level.shift, row: level.segments.row[cluster] + offset };
}

/** Visits the ghosts of whole clusters, or those of their coarse unknowns. */
function forEachGhost(level: Level, coarse: boolean, visit: (ghost: Site, cluster: number) => void): void {
  const { ghosts } = level.segments;
  for (let g = 0; g < ghosts.length; g += 4) {
    if (ghosts[g + 3] === +coarse) visit({ level: level.index, domain: ghosts[g], row: ghosts[g + 1] }, ghosts[g + 2]);
  }
}

/** By stage. The first also takes in the coarse unknowns of the level below, and their ghosts. */
function linksOf(level: Level): Link[][] {
  const { below, schedule, size, offsetOfChild } = level;
  const links = Array.from({ length: schedule.colours + 1 }, (): Link[] => []);
  if (below) {
    const linkToParent = (from: Site, c: number): void => {
      const to = siteOf(level, c >> (level.height - below.height), offsetOfChild[c]);
      links[0].push({ from, to, length: below.kept[c] });
    };
    for (let c = 0; c < below.clusters; c++) linkToParent(siteOf(below, c), c);
    forEachGhost(below, true, linkToParent);
  }
  forEachGhost(level, false, (from, c) =>
    links[schedule.phase[c]].push({ from, to: siteOf(level, c), length: size[c] }),
  );
  return links;
}

/** For each subdomain of this rank and each stage, its clusters in the order of their elimination. */
function turnsOf({ first, end, shift, schedule: { colours, phase } }: Level): number[][][] {
  return Array.from({ length: (end - first) >> shift }, (_, d) => {
    const byPhase = Array.from({ length: colours + 2 }, (): number[] => []);
    for (let c = first + (d << shift); c < first + ((d + 1) << shift); c++) byPhase[phase[c]].push(c);
    return [...byPhase.slice(0, colours), byPhase.slice(colours).flat()];
  });
}

/** The steps of each subdomain's clusters go in a block of their own, which is added to `blocks`. */
function writeSteps(context: Context, level: Level, turns: readonly number[][], blocks: number[]): StepTable {
  const [at, count] = [sharedUint32(turns.length), sharedUint32(turns.length)];
  turns.forEach((clusters, d) => {
    const records = clusters.map((c) => ClusterRecord.of(context, level, c));
    count[d] = sumOf(records.map((record) => record.steps));
    if (count[d] === 0) return;
    const writer = new StepWriter(context, { steps: count[d], rows: sumOf(records.map((r) => r.border)), words: 0 });
    clusters.forEach((c, i) => records[i].writeSteps(writer, level.recordAt[c], level.segments.row[c]));
    blocks.push((at[d] = writer.at));
  });
  return { at, count };
}

function placesOfLeaves({ tree, rows }: Context, leaves: Level, planner: SweepPlanner): Runs {
  const { first, end, shift, size } = leaves;
  const runs = Array.from(range(first, end), (c) => {
    const target = planner.rowOf(siteOf(leaves, c));
    return { domain: (c - first) >> shift, source: tree.start[c] - rows.base, target, length: size[c] };
  });
  return runsByDomain(runs, (end - first) >> shift);
}

export function planSweeps(context: Context, levels: readonly Level[]): SweepPlan {
  const plan = context.job.once(() => {
    const segments = levels.map((level) => ({
      first: level.first >> level.shift,
      end: level.end >> level.shift,
      rowsOf: (subdomain: number) => level.segments.length[subdomain],
      rankOf: (subdomain: number) => level.rankOf(subdomain << level.shift),
    }));
    const planner = new SweepPlanner(context.job, segments);
    const blocks: number[] = [];
    const stages = levels.flatMap((level) => {
      const turns = turnsOf(level);
      return linksOf(level).map((links, stage) => {
        const clusters = turns.map((byStage) => byStage[stage]);
        const tables = [writeSteps(context, level, clusters, blocks)];
        return planner.stage(level.index, links, { clears: stage === 0, tables });
      });
    });
    const places = placesOfLeaves(context, levels[0], planner);
    return { rows: planner.rows, places, stages, blocks: Uint32Array.from(blocks) };
  });
  return { ...plan, scaling: context.rows.scaling };
}

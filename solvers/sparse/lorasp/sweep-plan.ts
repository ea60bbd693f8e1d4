/**
 * The solve as a row of stages: on each level one for each colour, and one for the d2 and d3 clusters. Within a stage
 * the subdomains are independent. Before its steps, a subdomain takes in the ghosts of the clusters whose turn it is.
 */
import { STEP_FIELDS } from "../../../kernels/index.js";
import { sharedInt32, sharedUint32 } from "../../../matrix/shared.js";
import { positionsByKey, sharedCopy } from "../../../partition/graph/sets.js";
import type { HaloPlan } from "../../../runtime/index.js";
import { HaloBuilder } from "../../distributed/halo.js";
import type { Slots } from "../../distributed/mailbox.js";
import type { Context } from "./context.js";
import type { Level } from "./level.js";
import { ClusterRecord } from "./record.js";

/** Arrays by subdomain count from this rank's first one. */
export interface Stage {
  readonly level: number;
  /** Whether it is the first of its level. */
  readonly opens: boolean;
  /** A subdomain's segment takes the rows of the work vector from start[d] up to start[d + 1]. */
  readonly start: Int32Array;
  readonly stepsAt: Slots;
  readonly stepCount: Int32Array;
  /** Three numbers a link: a run of rows, the run in the subdomain that it is added to, and their length. */
  readonly firstLink: Int32Array;
  readonly links: Int32Array;
  /** Brings the runs that lie on other ranks. */
  readonly halo: HaloPlan;
}

export interface SweepPlan {
  readonly stages: readonly Stage[];
  /** Of the work vector. */
  readonly rows: number;
}

/** A row of the segment that has a cluster. */
interface Site {
  readonly level: Level;
  readonly cluster: number;
  readonly row: number;
}

/** Every rank goes through the same links in the same order, and keeps what concerns it. */
class StageLinks {
  readonly subdomain: number[] = [];
  readonly links: number[] = [];
  readonly halo: HaloBuilder;

  constructor(ranks: number) {
    this.halo = new HaloBuilder(ranks);
  }
}

class Planner {
  private readonly starts: Int32Array[];
  private rows: number = 0;

  constructor(
    private readonly context: Context,
    private readonly levels: readonly Level[],
  ) {
    this.starts = levels.map(({ first, end, shift, segments }) => {
      const start = sharedInt32(((end - first) >> shift) + 1).fill(this.rows);
      for (let d = 1; d < start.length; d++) start[d] = this.rows += segments.length[(first >> shift) + d - 1];
      return start;
    });
  }

  plan(): SweepPlan {
    const stages = this.levels.flatMap((level) => {
      const links = Array.from({ length: level.schedule.colours + 1 }, () => new StageLinks(this.context.job.ranks));
      if (level.below) this.linkChildren(level.below, level, links[0]);
      this.linkGhosts(level, false, (c) => [links[level.schedule.phase[c]], siteOf(level, c)]);
      const turns = turnsOf(level);
      return links.map((stageLinks, stage) => this.stage(level, stage, turns, stageLinks));
    });
    return { stages, rows: this.rows };
  }

  private linkChildren(below: Level, level: Level, into: StageLinks): void {
    const inParent = (c: number): Site => siteOf(level, c >> (level.height - below.height), level.offsetOfChild[c]);
    for (let c = 0; c < below.clusters; c++) this.link(into, siteOf(below, c), inParent(c), below.kept[c]);
    this.linkGhosts(below, true, (c) => [into, inParent(c)]);
  }

  private linkGhosts(level: Level, coarse: boolean, targetOf: (cluster: number) => [StageLinks, Site]): void {
    const { ghosts } = level.segments;
    for (let g = 0; g < ghosts.length; g += 4) {
      if (ghosts[g + 3] !== +coarse) continue;
      const c = ghosts[g + 2];
      const [into, target] = targetOf(c);
      const ghost = { level, cluster: ghosts[g] << level.shift, row: ghosts[g + 1] };
      this.link(into, ghost, target, coarse ? level.kept[c] : level.size[c]);
    }
  }

  private link(into: StageLinks, from: Site, to: Site, length: number): void {
    const isFromHere = from.level.isLocal(from.cluster);
    if (length === 0) return;
    if (to.level.isLocal(to.cluster)) {
      into.subdomain.push((to.cluster - to.level.first) >> to.level.shift);
      into.links.push(isFromHere ? this.rowOf(from) : this.rows, this.rowOf(to), length);
      if (isFromHere) return;
      into.halo.receive(from.level.rankOf(from.cluster), this.rows, length);
      this.rows += length;
    } else if (isFromHere) {
      into.halo.send(to.level.rankOf(to.cluster), this.rowOf(from), length);
    }
  }

  private rowOf({ level, cluster, row }: Site): number {
    return this.starts[level.index][(cluster - level.first) >> level.shift] + row;
  }

  private stage(level: Level, stage: number, turns: readonly number[][][], found: StageLinks): Stage {
    const start = this.starts[level.index];
    const subdomains = start.length - 1;
    const [stepsAt, stepCount] = [sharedUint32(subdomains), sharedInt32(subdomains)];
    for (let d = 0; d < subdomains; d++) [stepsAt[d], stepCount[d]] = this.writeTable(level, turns[d][stage]);
    const bySubdomain = positionsByKey(Int32Array.from(found.subdomain), subdomains);
    const links = sharedInt32(found.links.length);
    for (let i = 0; i < links.length; i++) links[i] = found.links[3 * bySubdomain.items[Math.floor(i / 3)] + (i % 3)];
    const [firstLink, halo] = [sharedCopy(bySubdomain.start), found.halo.build()];
    return { level: level.index, opens: stage === 0, start, stepsAt, stepCount, firstLink, links, halo };
  }

  /** Returns where the table is, and the number of its steps. */
  private writeTable(level: Level, clusters: readonly number[]): [number, number] {
    const { heap } = this.context.job;
    const records = clusters.map((c) => ClusterRecord.of(this.context, level, c));
    const steps = records.reduce((sum, record) => sum + record.steps, 0);
    if (steps === 0) return [0, 0];
    const words = Math.ceil(records.reduce((sum, record) => sum + record.border, STEP_FIELDS * steps) / 2);
    const at = heap.allocate(words);
    const table = new Uint32Array(heap.words.buffer, 8 * at, 2 * words).fill(0);
    let [step, rows] = [0, STEP_FIELDS * steps];
    records.forEach((record, i) => {
      record.writeSteps(level.recordAt[clusters[i]], level.segments.row[clusters[i]], table, step, rows);
      step += STEP_FIELDS * record.steps;
      rows += record.border;
    });
    return [at, steps];
  }
}

function siteOf(level: Level, cluster: number, offset: number = 0): Site {
  return { level, cluster, row: level.segments.row[cluster] + offset };
}

/** For each subdomain of this rank and each stage, its clusters in the order of their elimination. */
function turnsOf({ first, end, shift, schedule: { colours, phase } }: Level): number[][][] {
  return Array.from({ length: (end - first) >> shift }, (_, d) => {
    const byPhase = Array.from({ length: colours + 2 }, (): number[] => []);
    for (let c = first + (d << shift); c < first + ((d + 1) << shift); c++) byPhase[phase[c]].push(c);
    return [...byPhase.slice(0, colours), byPhase.slice(colours).flat()];
  });
}

export function planSweeps(context: Context, levels: readonly Level[]): SweepPlan {
  return context.job.once(() => new Planner(context, levels).plan());
}

/** Where the fronts of all levels lie in one work vector, and how values pass between them. */
import { sharedInt32, sharedUint32 } from "../../../matrix/shared.js";
import { sharedCopy } from "../../../partition/graph/sets.js";
import type { HaloPlan } from "../../../runtime/index.js";
import { HaloBuilder } from "../../distributed/halo.js";
import type { Slots } from "../../distributed/mailbox.js";
import { OverlapBuilder, type Overlap } from "../../distributed/overlap.js";
import type { Context } from "../levels/context.js";
import type { Level } from "../levels/level.js";
import { StepWriter } from "../levels/step-writer.js";

/** Arrays by domain count from this rank's first one. */
export interface LevelPlan {
  /** A domain's front takes the rows from start[d] up to start[d + 1]. */
  readonly start: Int32Array;
  /** Its changes of basis, in the block at `changesBlock`. */
  readonly changesAt: Slots;
  readonly changeCount: Slots;
  readonly changesBlock: number;
  /** Its links: runs of coarse unknowns that it shares with its children, the left one's first. */
  readonly firstLink: Int32Array;
  readonly childRow: Int32Array;
  readonly parentRow: Int32Array;
  readonly linkLength: Int32Array;
  /** Brings the runs of children on other ranks. */
  readonly upward: HaloPlan;
}

export interface SweepPlan {
  readonly levels: readonly LevelPlan[];
  /** The fine unknowns of all levels. */
  readonly fine: Overlap;
}

class Planner {
  private readonly starts: Int32Array[] = [];
  private rows: number = 0;

  constructor(
    private readonly context: Context,
    private readonly levels: readonly Level[],
  ) {
    // The cells come first, so the work vector starts like any other.
    for (const level of levels) {
      const start = sharedInt32(level.end - level.first + 1);
      start[0] = this.rows;
      for (let domain = level.first; domain < level.end; domain++) {
        this.rows += level.interior[domain] + level.elements.order[domain];
        start[domain - level.first + 1] = this.rows;
      }
      this.starts.push(start);
    }
  }

  plan(): SweepPlan {
    const levels = this.levels.map((level) => ({
      start: this.starts[level.index],
      ...this.changes(level),
      ...this.links(level),
    }));
    return { levels, fine: this.fine() };
  }

  /** Where a side of one of this rank's domains starts. */
  private rowOf(level: Level, side: number): number {
    const domain = level.topology.sideDomain[side];
    return this.starts[level.index][domain - level.first] + level.interior[domain] + level.elements.offset[side];
  }

  private changes(level: Level): Pick<LevelPlan, "changesAt" | "changeCount" | "changesBlock"> {
    const { firstSide, sideInterface } = level.topology;
    const changesAt = sharedUint32(level.end - level.first);
    const changeCount = sharedUint32(changesAt.length);
    const steps = level.sparsified ? firstSide[level.end] - firstSide[level.first] : 0;
    const writer = new StepWriter(this.context, { steps, rows: 0, words: 0 }, level.isSingle);
    for (let domain = level.first; level.sparsified && domain < level.end; domain++) {
      changesAt[domain - level.first] = writer.position;
      for (let side = firstSide[domain]; side < firstSide[domain + 1]; side++) {
        if (level.basisAt[sideInterface[side]] === 0) continue;
        changeCount[domain - level.first]++;
        const start = level.interior[domain] + level.elements.offset[side];
        writer.changeBasis(start, level.elements.sideSize(side), level.basisAt[sideInterface[side]]);
      }
    }
    return { changesAt, changeCount, changesBlock: writer.at };
  }

  private links(level: Level): Pick<LevelPlan, "firstLink" | "childRow" | "parentRow" | "linkLength" | "upward"> {
    const firstLink = sharedInt32(level.end - level.first + 1);
    const [childRow, parentRow, linkLength]: number[][] = [[], [], []];
    const halo = new HaloBuilder(this.context.job.ranks);
    const { below } = level;
    for (let child = 0; below && child < below.topology.domains; child++) {
      const domain = child >> 1;
      const { firstSide } = below.topology;
      for (let side = firstSide[child]; side < firstSide[child + 1]; side++) {
        const length = below.trailing.sideSize(side);
        if (level.isLocal(domain)) {
          childRow.push(
            below.isLocal(child) ? this.rowOf(below, side) : this.receive(halo, below.rankOf(child), length),
          );
          parentRow.push(this.starts[level.index][domain - level.first] + level.landing[side]);
          linkLength.push(length);
        } else if (below.isLocal(child)) {
          halo.send(level.rankOf(domain), this.rowOf(below, side), length);
        }
      }
      if (level.isLocal(domain)) firstLink[domain - level.first + 1] = linkLength.length;
    }
    return {
      firstLink,
      childRow: sharedCopy(childRow),
      parentRow: sharedCopy(parentRow),
      linkLength: sharedCopy(linkLength),
      upward: halo.build(),
    };
  }

  private receive(halo: HaloBuilder, rank: number, length: number): number {
    halo.receive(rank, this.rows, length);
    this.rows += length;
    return this.rows - length;
  }

  private fine(): Overlap {
    const builder = new OverlapBuilder(this.context.job, this.rows);
    for (const level of this.levels) {
      level.trailing.size.forEach((kept, p) => {
        if (kept === level.elements.size[p]) return;
        const pieces = Array.from({ length: level.sideCount(p) }, (_, i) => {
          const side = level.sideOf(p, i);
          return { rank: level.rankOf(level.topology.sideDomain[side]), start: this.rowOf(level, side) + kept };
        });
        builder.add(pieces, level.elements.size[p] - kept);
      });
    }
    return builder.build();
  }
}

export function planSweeps(context: Context, levels: readonly Level[]): SweepPlan {
  return context.job.once(() => new Planner(context, levels).plan());
}

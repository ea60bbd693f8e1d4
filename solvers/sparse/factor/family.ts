/** All that the loop over levels and the factor know of a family of methods: nested dissection, or LoRaSp. */
import type { Job } from "../../../runtime/index.js";
import type { Workspace } from "../../blocks/workspace.js";
import type { LevelReport } from "../../common/report.js";
import type { Slots } from "../../distributed/mailbox.js";
import type { Reader, Writer } from "../../store/types.js";
import type { Sizes } from "../levels/sizes.js";
import type { Tally } from "../levels/tally.js";
import type { SweepPlan } from "./sweep-plan.js";

export interface AnyContext extends Workspace {
  readonly job: Job;
}

/** Its tables may be read at any time, and the rest once it is factored. */
export interface AnyLevel {
  readonly index: number;
  readonly tally: Tally;
  /** Its interfaces or clusters, before the level and after it. */
  readonly before: Sizes;
  readonly after: Sizes;
  readonly isLast: boolean;
  /** Whether it has dropped and rounded nothing. */
  readonly isExact: boolean;
  /** The heap blocks that it gives to the factor, and those that it leaves for the next level. */
  readonly factorTables: readonly Slots[];
  readonly remainderTables: readonly Slots[];
}

export type LevelCounts = Omit<LevelReport, "largestInterface" | "factorEntries" | "seconds">;

/** How a level is stored, so that any number of ranks can take it up. */
export interface Snapshots<C, L> {
  saveLevel(context: C, level: L, writer: Writer): void;
  /** A level with its sizes and counts, but nothing in the heap until `restoreLevel`. */
  restoreOutline(context: C, below: L | undefined, reader: Reader): L;
  restoreLevel(context: C, level: L, reader: Reader): void;
  saveRemainder(context: C, level: L, writer: Writer): void;
  restoreRemainder(context: C, level: L, reader: Reader): void;
}

export interface Family<C extends AnyContext, L extends AnyLevel> {
  readonly Level: new (context: C, below: L | undefined) => L;
  /** Consumes the remainder of the level below. A breakdown shows in the tally, on all ranks. */
  factorLevel(context: C, level: L): void;
  count(context: C, level: L): LevelCounts;
  planSweeps(context: C, levels: readonly L[]): SweepPlan;
  readonly snapshots: Snapshots<C, L>;
  /** The title of a trace's plot of `before` and `after`. */
  readonly sizePlot: string;
}

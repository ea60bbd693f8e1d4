/** RS-S and RS-WS: strong skeletonization from a matrix's entries, alone or after a weak pass on each level. */
import type { Job } from "../../../runtime/index.js";
import type { DenseMethod } from "../method.js";
import type { Grid } from "./boxes/grid.js";
import { strongMethod } from "./driver.js";
import { EntryBoxes, type EntrySetup } from "./entry-boxes.js";
import type { ActiveMatrix } from "./levels.js";
import { requireHeap } from "./memory.js";
import { RowFinder } from "./panel.js";
import type { BoxWork, Pass } from "./pass.js";
import { Strips } from "./strips.js";

/** The matrix's own entries, plus the strips of the last level. */
class EntryMatrix implements ActiveMatrix {
  private strips: Strips | undefined;

  constructor(
    private readonly job: Job,
    private readonly setup: EntrySetup,
  ) {}

  open(pass: Pass, before: readonly Pass[]): BoxWork {
    const boxes = new EntryBoxes(this.setup, pass, before, this.strips);
    const panelWords = (box: number): number =>
      this.setup.sides * pass.sizeOf(box) * pass.sizeOfAll(pass.within(box, boxes.radius));
    requireHeap(this.job, () => pass.ownBoxes().reduce((most, box) => Math.max(most, panelWords(box)), 0));
    return boxes;
  }

  carry(grid: Grid, passes: readonly Pass[]): void {
    this.setup.a.check(this.job);
    const strips = grid.active.length > 0 ? Strips.collect(grid, passes, this.strips, this.setup) : undefined;
    this.release();
    this.strips = strips;
  }

  release(): void {
    this.job.once(() => this.strips?.release());
    this.strips = undefined;
  }
}

/** By dimension. Where that is too few for the rank at a tight tolerance, the leaves are passed over. */
const LEAF_SIZES = [64, 128, 128];

export function skeletonMethod(isHybrid: boolean): DenseMethod {
  return strongMethod({
    isHybrid,
    leafSize: (dimension) => LEAF_SIZES[dimension - 1],
    activeMatrix: (job, a, { tol, maxRank }, sides) =>
      new EntryMatrix(job, { a, tol, maxRank, sides, finder: new RowFinder(a.matrix.size) }),
  });
}

/**
 * One round of skeletonization over the boxes of a depth, and its task graph.
 *
 * Boxes go in the order of their colours, so boxes that touch never share a turn.
 * No box writes to another's blocks: it reads the steps of the earlier boxes around it, and sums their updates itself,
 * in a fixed order. So the bits do not depend on the layout.
 */
import { concatenate } from "../../../matrix/arrays.js";
import { sharedInt32 } from "../../../matrix/shared.js";
import { copyToHeap } from "../../blocks/operations.js";
import { workspaceOf } from "../../blocks/workspace.js";
import { createSlots, type Slots } from "../../distributed/mailbox.js";
import { Grid } from "./boxes/grid.js";
import { cellsWithin } from "./boxes/tree.js";
import { Step } from "./step.js";

/** How many steps from a box its near field reaches. Weak skeletonization leaves the box no near field. */
export const Reach = { weak: 0, strong: 1 } as const;
export type Reach = (typeof Reach)[keyof typeof Reach];

/** What a method does in a pass. */
export interface BoxWork {
  /** Of the flow. */
  readonly name: string;
  /** How many steps away a box must know what the earlier boxes kept. */
  readonly radius: number;
  skeletonize(box: number): Step;
  /** What else the ranks of a box's near field need with its step, and how they take it in. */
  pack?(step: Step): Float64Array[];
  unpack?(step: Step, payload: readonly Float64Array[]): void;
}

export class Pass extends Grid {
  /** For each box, its step or a copy of it, where this rank has one. */
  private readonly stepAt: Slots;

  constructor(
    { job, tree, depth, active }: Grid,
    readonly reach: Reach,
  ) {
    super(job, tree, depth, active);
    this.stepAt = createSlots(job, this.count);
  }

  ownBoxes(): number[] {
    return this.ownCells().filter((cell) => this.cells.isBox[cell]);
  }

  stepOf(box: number): Step {
    return new Step(this.job.heap, this.stepAt[box] >>> 0);
  }

  /** The steps that change a cell's blocks: all, those before the cell's own turn, or the rest. */
  stepsAround(cell: number, which: "all" | "earlier" | "rest"): Step[] {
    return this.within(cell, this.reach)
      .filter(
        (box) => (which === "all" || this.precedes(box, cell) === (which === "earlier")) && this.hasEliminated(box),
      )
      .map((box) => this.stepOf(box));
  }

  hasEliminated(cell: number): boolean {
    return this.cells.isBox[cell] === 1 && Step.eliminatesAt(this.job.heap, this.stepAt[cell]);
  }

  /** The points that are active, at a box's turn, in the cells exactly so many steps from it. */
  pointsAround(box: number, steps: number): Int32Array {
    const ring = cellsWithin(this.cells, box, steps, steps);
    return concatenate(
      ring.map((cell) => (this.precedes(cell, box) ? this.stepOf(cell).skeletonPoints : this.pointsOf(cell))),
    );
  }

  nearPoints(box: number): Int32Array {
    return this.reach === Reach.weak ? new Int32Array(0) : this.pointsAround(box, 1);
  }

  run(work: BoxWork): void {
    const { job, stepAt } = this;
    const { heap } = job;
    const dependents = (box: number): number[] =>
      this.within(box, work.radius).filter((cell) => this.precedes(box, cell));
    const release = (box: number): void => {
      for (const later of dependents(box)) if (this.rankOf(later) === job.rank) flow.fulfill(later);
    };
    const indegree = job.once(() => {
      const counts = sharedInt32(this.count);
      for (const box of this.ownBoxes()) {
        counts[box] = this.within(box, work.radius).filter((cell) => this.precedes(cell, box)).length;
      }
      return counts;
    });

    const flow = job.flow<number>(work.name, {
      keys: this.count,
      indegree: (box) => indegree[box],
      // The later colours first, while the steps that they read are still in the cache.
      priority: (box) => this.cells.colour[box] - this.placeOf(box),
      place: (box) => this.placeOf(box),
      name: (box) => `box ${box} of depth ${this.depth}`,
      task: (box) => {
        const step = work.skeletonize(box);
        step.set("place", this.middleOf(box));
        step.set("colour", this.cells.colour[box]);
        stepAt[box] = step.at;
      },
      fulfill: (box) => {
        const step = this.stepOf(box);
        const near = this.otherRanksOf(this.within(box, this.reach));
        const payload = near.length > 0 ? work.pack?.(step) : undefined;
        for (const rank of near) message.send(rank, box, heap.words.subarray(step.at, step.at + step.length), payload);
        for (const rank of this.otherRanksOf(dependents(box))) {
          if (!near.includes(rank)) message.send(rank, box, heap.words.subarray(step.at, step.at + step.prefixLength));
        }
        job.trace.carry(8 * step.length);
        release(box);
      },
    });
    const message = job.message("step", (box: number, record: Float64Array, payload?: Float64Array[]) => {
      stepAt[box] = copyToHeap(workspaceOf(job), record);
      if (payload) work.unpack!(this.stepOf(box), payload);
      release(box);
    });

    if (job.thread === 0) for (const box of this.ownBoxes()) if (indegree[box] === 0) flow.seed(box);
    job.join();
    flow.close();
  }

  /** Frees the steps that the factor does not keep: other ranks' and idle ones. One thread calls it. */
  release(): void {
    const isKept = (box: number): boolean => this.rankOf(box) === this.job.rank && this.hasEliminated(box);
    this.stepAt.forEach((at, box) => at !== 0 && !isKept(box) && this.job.heap.free(at));
  }

  private precedes(first: number, second: number): boolean {
    const { isBox, colour } = this.cells;
    return isBox[first] === 1 && isBox[second] === 1 && colour[first] < colour[second];
  }
}

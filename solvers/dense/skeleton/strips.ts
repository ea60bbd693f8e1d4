/**
 * What the eliminations so far have added to the matrix between the points that are left: the only blocks that are
 * stored. They join cells at most two steps apart, whose parents touch. A cell's strip has the cell's columns, in its
 * own rows and those of the later cells around it.
 */
import { block } from "../../../kernels/index.js";
import { concatenate, sumOf } from "../../../matrix/arrays.js";
import { lowerBound } from "../../../partition/graph/sets.js";
import type { Job } from "../../../runtime/index.js";
import { kernelsOf, workspaceOf } from "../../blocks/workspace.js";
import { createSlots, freeSlots, Mailbox, SAME_SLOTS, type Slots } from "../../distributed/mailbox.js";
import { Grid } from "./boxes/grid.js";
import type { Cells } from "./boxes/tree.js";
import { requireHeap } from "./memory.js";
import { Panel, type IndexedBlocks, type RowFinder } from "./panel.js";
import type { Pass } from "./pass.js";
import { integersAt, SIDES, type Sides } from "./step.js";

/** The rows and the columns, before the points and the blocks. */
const HEADER_WORDS = 2;

export class Strips {
  private constructor(
    private readonly job: Job,
    private readonly cells: Cells,
    private readonly sides: Sides,
    private readonly stripAt: Slots,
  ) {}

  /**
   * Sums the strips of a depth whose passes are over, and sends each to the ranks of the parents that it concerns.
   * `grid` has the points that the passes left.
   */
  static collect(
    grid: Grid,
    passes: readonly Pass[],
    finer: Strips | undefined,
    setup: { sides: Sides; finder: RowFinder },
  ): Strips {
    const { job, cells } = grid;
    const strips = new Strips(job, cells, setup.sides, createSlots(job, grid.count));
    const parents = new Grid(job, grid.tree, grid.depth - 1, grid.active);
    const mailbox = new Mailbox({ ...workspaceOf(job), job }, "strip", strips.stripAt, SAME_SLOTS);

    const partners = (cell: number): number[] => partnersOf(grid, cell, passes, finer);
    const wordsFor = (cell: number): number => setup.sides * grid.sizeOf(cell) * grid.sizeOfAll(partners(cell));
    requireHeap(job, () => sumOf(grid.ownCells().map(wordsFor)));
    grid.forOccupiedCells("gemm strip", (cell, scratch) => {
      const others = partners(cell);
      if (others.length === 0) return;
      const points = concatenate(others.map((other) => grid.pointsOf(other)));
      const { at, length } = strips.allocate(points, grid.sizeOf(cell));
      const steps = passes.flatMap((pass) => pass.stepsAround(cell, "all"));
      new Panel(scratch, setup.finder, strips.stripFrom(at)).update(finer?.under([cell]) ?? [], steps);
      mailbox.publish(parents.otherRanksOf(others.map((other) => cells.parent[other])), { slot: cell, at, length });
    });
    job.join();
    return strips;
  }

  /** Those that this rank has of the children of some cells, in order. It has all that concern its own cells. */
  under(parents: readonly number[]): IndexedBlocks[] {
    const { parent } = this.cells;
    const found = [];
    for (const cell of parents) {
      for (let child = lowerBound(parent, 0, parent.length, cell); parent[child] === cell; child++) {
        if (this.stripAt[child] !== 0) found.push(this.stripFrom(this.stripAt[child] >>> 0));
      }
    }
    return found;
  }

  /** One thread calls it. */
  release(): void {
    freeSlots(workspaceOf(this.job), this.stripAt);
  }

  private allocate(points: Int32Array, columns: number): { at: number; length: number } {
    const { heap } = this.job;
    const length = HEADER_WORDS + Math.ceil(points.length / 2) + this.sides * points.length * columns;
    const at = heap.allocate(length);
    kernelsOf(this.job).fill(block(at, length, 1), 0);
    heap.words.set([points.length, columns], at);
    integersAt(heap, at + HEADER_WORDS, points.length).set(points);
    return { at, length };
  }

  private stripFrom(at: number): IndexedBlocks {
    const { heap } = this.job;
    const [rows, columns] = [heap.words[at] | 0, heap.words[at + 1] | 0];
    const blocksAt = at + HEADER_WORDS + ((rows + 1) >> 1);
    return {
      points: integersAt(heap, at + HEADER_WORDS, rows),
      blocks: SIDES[this.sides].map((side) => block(blocksAt + side * rows * columns, rows, columns)),
    };
  }
}

/** The cells, from this one on, with which it may have an update: by a box that touches both, or from a finer depth. */
function partnersOf(grid: Grid, cell: number, passes: readonly Pass[], finer: Strips | undefined): number[] {
  const partners = new Set(finer?.under([cell]).length ? grid.within(cell, 1) : []);
  for (const pass of passes) {
    for (const box of pass.within(cell, pass.reach)) {
      if (pass.hasEliminated(box)) for (const other of pass.within(box, pass.reach)) partners.add(other);
    }
  }
  return [...partners].filter((other) => other >= cell).sort((a, b) => a - b);
}

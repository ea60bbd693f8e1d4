import {
  packedLength,
  SINGLE,
  STEP_FIELDS,
  StepField,
  StepKind,
  storedWords,
  type Block,
} from "../../../kernels/index.js";
import type { Context } from "./context.js";
import type { FrontTree } from "./front-tree.js";
import type { Level } from "./level.js";
import { Count } from "./tally.js";

/** A front whose pivots are factored. Only LU has `right`, and row swaps at a `pivotsAt` other than 0. */
export interface FactoredFront {
  readonly pivotBlock: Block;
  readonly below: Block;
  readonly right?: Block;
  readonly pivotsAt: number;
}

/** The heap positions of a front as the `sweep` kernel reads it. */
export interface PackedFront {
  readonly size: number;
  readonly border: number;
  readonly lower: number;
  readonly upper: number;
  readonly pivotsAt: number;
}

/** The entries of the factor in a front. */
function frontEntries(symmetric: boolean, pivots: number, border: number): number {
  return symmetric ? packedLength(pivots, border) : pivots * (pivots + 2 * border);
}

function frontWords(symmetric: boolean, isSingle: boolean, pivots: number, border: number): number {
  const side = storedWords(isSingle, packedLength(pivots, border));
  return symmetric ? side : 2 * side + pivots;
}

/** Fills one block of the heap with steps for the `sweep` kernel: their table, their row lists, their values. */
export class StepWriter {
  readonly at: number;
  private readonly table: Uint32Array;
  private nextStep: number = 0;
  private nextRow: number;
  private nextWord: number;

  constructor(
    private readonly context: Pick<Context, "job" | "kernels" | "symmetric">,
    room: { steps: number; rows: number; words: number },
    private readonly isSingle: boolean = false,
  ) {
    const { heap } = context.job;
    this.nextRow = STEP_FIELDS * room.steps;
    const tableWords = Math.ceil((this.nextRow + room.rows) / 2);
    this.at = heap.allocate(tableWords + room.words);
    this.table = new Uint32Array(heap.words.buffer, 8 * this.at, 2 * tableWords);
    this.table.fill(0, 0, this.nextRow);
    this.nextWord = this.at + tableWords;
  }

  /** Room for the fronts of a cell, entered in the level's tables. */
  static forCell(context: Context, level: Level, cell: number, tree: FrontTree): StepWriter {
    let words = 0;
    let entries = 0;
    for (let front = 0; front < tree.count; front++) {
      words += frontWords(context.symmetric, level.isSingle, tree.pivots(front), tree.border(front));
      entries += frontEntries(context.symmetric, tree.pivots(front), tree.border(front));
    }
    const writer = new StepWriter(
      context,
      { steps: tree.count, rows: tree.firstRow[tree.count], words },
      level.isSingle,
    );
    return writer.enter(level, cell, tree.count, entries);
  }

  /** Likewise for the one front of a higher domain. */
  static forFront(context: Context, level: Level, domain: number): StepWriter {
    const pivots = level.interior[domain];
    const border = level.elements.order[domain];
    const writer = new StepWriter(
      context,
      { steps: 1, rows: 0, words: frontWords(context.symmetric, level.isSingle, pivots, border) },
      level.isSingle,
    );
    return writer.enter(level, domain, 1, frontEntries(context.symmetric, pivots, border));
  }

  /** Where the next step will be. */
  get position(): number {
    return this.at + this.nextStep / 2;
  }

  /** Packs a front into the block. The border's rows are rows[firstRow...], or else follow the pivots. */
  eliminate(start: number, front: FactoredFront, rows?: Int32Array, firstRow: number = 0): void {
    const { job, kernels, symmetric } = this.context;
    const size = front.pivotBlock.rows;
    const border = front.below.rows;
    const sideWords = storedWords(this.isSingle, packedLength(size, border));
    const lower = this.nextWord;
    const upper = symmetric ? lower : lower + sideWords;
    const pivotsAt = symmetric ? 0 : upper + sideWords;
    kernels.pack(symmetric ? "lower" : "unitLower", front.pivotBlock, front.below, lower, this.isSingle);
    if (!symmetric) {
      kernels.pack("upper", front.pivotBlock, front.right!, upper, this.isSingle);
      const { words } = job.heap;
      for (let i = 0; i < size; i++) words[pivotsAt + i] = words[front.pivotsAt + i];
    }
    this.nextWord += frontWords(symmetric, this.isSingle, size, border);
    this.eliminatePacked(start, { size, border, lower, upper, pivotsAt }, rows, firstRow);
  }

  /** Likewise for a front that is packed already, anywhere in the heap. */
  eliminatePacked(start: number, front: PackedFront, rows: ArrayLike<number> | undefined, firstRow: number): void {
    const { table } = this;
    const step = this.open(StepKind.elimination, start, front.size);
    table[step + StepField.border] = front.border;
    table[step + StepField.lower] = front.lower;
    table[step + StepField.upper] = front.upper;
    table[step + StepField.pivots] = front.pivotsAt;
    if (!rows) return;
    table[step + StepField.rows] = this.nextRow;
    for (let i = 0; i < front.border; i++) table[this.nextRow + i] = rows[firstRow + i];
    this.nextRow += front.border;
  }

  /** The bases stay where they are: the left one at `basisAt`, and for LU the right one after it. */
  changeBasis(start: number, size: number, basisAt: number): void {
    const step = this.open(StepKind.changeOfBasis, start, size);
    this.table[step + StepField.lower] = basisAt;
    this.table[step + StepField.upper] = this.context.symmetric
      ? basisAt
      : basisAt + storedWords(this.isSingle, size * size);
  }

  private enter(level: Level, domain: number, steps: number, entries: number): this {
    level.stepsAt[domain] = this.at;
    level.stepCount[domain] = steps;
    level.tally.add(domain, Count.entries, entries);
    return this;
  }

  private open(kind: number, start: number, size: number): number {
    const step = this.nextStep;
    this.nextStep += STEP_FIELDS;
    this.table[step + StepField.kind] = this.isSingle ? kind + SINGLE : kind;
    this.table[step + StepField.start] = start;
    this.table[step + StepField.size] = size;
    return step;
  }
}

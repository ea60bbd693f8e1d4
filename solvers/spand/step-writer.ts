import { packedLength, STEP_FIELDS, StepField, StepKind, type Block } from "../../kernels/index.js";
import type { Context } from "./context.js";

/** A front whose pivots are factored. Cholesky has neither `right` nor row swaps. */
export interface FactoredFront {
  readonly pivotBlock: Block;
  readonly below: Block;
  readonly right: Block;
  readonly pivotsAt: number;
}

/** The entries of the factor in a front. */
export function frontEntries(definite: boolean, pivots: number, border: number): number {
  return definite ? packedLength(pivots, border) : pivots * (pivots + 2 * border);
}

export function frontWords(definite: boolean, pivots: number, border: number): number {
  return definite ? packedLength(pivots, border) : 2 * packedLength(pivots, border) + pivots;
}

/** Fills one block of the heap with steps for the `sweep` kernel: their table, their row lists, their values. */
export class StepWriter {
  readonly at: number;
  private readonly table: Uint32Array;
  private nextStep: number = 0;
  private nextRow: number;
  private nextWord: number;

  constructor(
    private readonly context: Pick<Context, "job" | "kernels" | "definite">,
    room: { steps: number; rows: number; words: number },
  ) {
    const { heap } = context.job;
    this.nextRow = STEP_FIELDS * room.steps;
    const tableWords = Math.ceil((this.nextRow + room.rows) / 2);
    this.at = heap.allocate(tableWords + room.words);
    this.table = new Uint32Array(heap.words.buffer, 8 * this.at, 2 * tableWords);
    this.table.fill(0, 0, this.nextRow);
    this.nextWord = this.at + tableWords;
  }

  /** Where the next step will be. */
  get position(): number {
    return this.at + this.nextStep / 2;
  }

  /** The border's rows are rows[firstRow...], or else follow the pivots. */
  eliminate(start: number, front: FactoredFront, rows?: Int32Array, firstRow: number = 0): void {
    const { table, context } = this;
    const [size, border] = [front.pivotBlock.rows, front.below.rows];
    const step = this.open(StepKind.elimination, start, size);
    table[step + StepField.border] = border;
    if (rows) {
      table[step + StepField.rows] = this.nextRow;
      for (let i = 0; i < border; i++) table[this.nextRow + i] = rows[firstRow + i];
      this.nextRow += border;
    }

    const lower = this.nextWord;
    const upper = context.definite ? lower : lower + packedLength(size, border);
    table[step + StepField.lower] = lower;
    table[step + StepField.upper] = upper;
    context.kernels.pack(context.definite ? "lower" : "unitLower", front.pivotBlock, front.below, lower);
    if (!context.definite) {
      const pivots = upper + packedLength(size, border);
      context.kernels.pack("upper", front.pivotBlock, front.right, upper);
      const { words } = context.job.heap;
      for (let i = 0; i < size; i++) words[pivots + i] = words[front.pivotsAt + i];
      table[step + StepField.pivots] = pivots;
    }
    this.nextWord += frontWords(context.definite, size, border);
  }

  /** The bases stay where they are: the left one at `basisAt`, and for LU the right one after it. */
  changeBasis(start: number, size: number, basisAt: number): void {
    const step = this.open(StepKind.changeOfBasis, start, size);
    this.table[step + StepField.lower] = basisAt;
    this.table[step + StepField.upper] = this.context.definite ? basisAt : basisAt + size * size;
  }

  private open(kind: number, start: number, size: number): number {
    const step = this.nextStep;
    this.nextStep += STEP_FIELDS;
    this.table[step + StepField.kind] = kind;
    this.table[step + StepField.start] = start;
    this.table[step + StepField.size] = size;
    return step;
  }
}

/** Follows a table of steps, checking each as it is reached. */
import { packedLength, storedWords } from "../contract/api.js";
import type { Block } from "../contract/block.js";
import { SINGLE, STEP_FIELDS, StepField, StepKind } from "../contract/steps.js";
import type { Boundary } from "./boundary.js";
import { storedAt, substituteBackward, substituteForward, type Stored } from "./fronts.js";
import { divideByDiagonal } from "./threshold.js";

const KINDS: readonly number[] = Object.values(StepKind);

export class Sweep {
  private readonly table: Uint32Array;
  private work = new Float64Array(256);

  constructor(
    private readonly words: Float64Array,
    private readonly check: Boundary,
    private readonly forward: boolean,
    stepsAt: number,
    private readonly x: Block,
  ) {
    const integers = Math.min(2 * (words.length - stepsAt), 2 ** 32 - 1);
    this.table = new Uint32Array(words.buffer, words.byteOffset + 8 * stepsAt, integers);
  }

  run(count: number): void {
    for (let done = 0; done < count; done++) {
      const step = STEP_FIELDS * (this.forward ? done : count - 1 - done);
      const kind = this.table[step + StepField.kind] & ~SINGLE;
      const start = this.table[step + StepField.start];
      const size = this.table[step + StepField.size];
      this.check.require(KINDS.includes(kind), "a step's kind", "is unknown");
      this.check.require(
        kind === StepKind.listed || start + size <= this.x.rows,
        "a step's segment",
        "reaches outside x",
      );
      if (this.x.columns === 0) continue;
      if (kind === StepKind.elimination) this.eliminate(step, start, size);
      else if (kind === StepKind.listed) this.eliminateListed(step, start, size);
      else this.changeBasis(step, start, size);
    }
  }

  private operand(step: number, length: number): Stored {
    const isSingle = (this.table[step + StepField.kind] & SINGLE) !== 0;
    const at = this.table[step + (this.forward ? StepField.lower : StepField.upper)];
    this.check.span(this.forward ? "a step's lower" : "a step's upper", at, storedWords(isSingle, length));
    return storedAt(this.words, at, length, isSingle);
  }

  private workspace(length: number): Float64Array {
    if (this.work.length < length) this.work = new Float64Array(2 * length);
    return this.work;
  }

  private checkBorder(rows: number, start: number, size: number, border: number): void {
    const { table, check, x } = this;
    check.require((rows === 0 ? start : 0) + size + border <= x.rows, "a step's border", "reaches outside x");
    if (rows === 0) return;
    check.require(border === 0 || rows + border <= table.length, "a step's rows", "reach outside the heap");
    for (let i = 0; i < border; i++) {
      const row = table[rows + i];
      const fits = row < x.rows && (row < start || row >= start + size) && (i === 0 || row > table[rows + i - 1]);
      check.require(fits, "a step's rows", "are not increasing rows of x outside its segment");
    }
  }

  private eliminate(step: number, start: number, size: number): void {
    const { words, table, x, forward } = this;
    const border = table[step + StepField.border];
    const rows = table[step + StepField.rows];
    const pivots = forward ? table[step + StepField.pivots] : 0;
    this.checkBorder(rows, start, size, border);
    const [packed, front] = [this.operand(step, packedLength(size, border)), { size, border }];
    if (pivots !== 0) {
      this.check.span("a step's pivots", pivots, size);
      this.check.pivots("a step's pivots", words.subarray(pivots, pivots + size), size);
    }
    const work = this.workspace(size + border);
    const borderRow = (i: number): number => (rows === 0 ? start + size + i : table[rows + i]);

    for (let j = 0; j < x.columns; j++) {
      const column = x.at + j * x.stride;
      for (let i = 0; i < size; i++) work[i] = words[column + start + i];
      for (let i = 0; pivots !== 0 && i < size; i++) {
        const other = words[pivots + i];
        [work[i], work[other]] = [work[other], work[i]];
      }
      if (forward) {
        work.fill(0, size, size + border);
        substituteForward(packed, front, work);
        for (let i = 0; i < border; i++) words[column + borderRow(i)] += work[size + i];
      } else {
        for (let i = 0; i < border; i++) work[size + i] = words[column + borderRow(i)];
        substituteBackward(packed, front, work);
      }
      for (let i = 0; i < size; i++) words[column + start + i] = work[i];
    }
  }

  private eliminateListed(step: number, moved: number, size: number): void {
    const { words, table, check, x, forward } = this;
    const [border, first, diagonalAt] = [StepField.border, StepField.rows, StepField.pivots].map(
      (at) => table[step + at],
    );
    const count = size + border;
    check.require(moved <= count && count <= x.rows, "a step's border", "reaches outside x");
    check.require(first + count + moved <= table.length, "a step's rows", "reach outside the heap");
    const packed = this.operand(step, packedLength(size, border));
    if (diagonalAt !== 0) check.span("a step's pivots", diagonalAt, 2 * size);
    const rows = table.subarray(first, first + count + (forward ? moved : 0));
    for (const row of rows) check.require(row < x.rows, "a step's rows", "are not rows of x");
    const work = this.workspace(count);

    for (let j = 0; j < x.columns; j++) {
      const column = x.at + j * x.stride;
      for (let i = 0; i < count; i++) work[i] = words[column + rows[forward && i < moved ? count + i : i]];
      if (!forward && diagonalAt !== 0) divideByDiagonal(words.subarray(diagonalAt, diagonalAt + 2 * size), work);
      (forward ? substituteForward : substituteBackward)(packed, { size, border }, work);
      for (let i = 0; i < (forward ? count : size); i++) words[column + rows[i]] = work[i];
    }
  }

  private changeBasis(step: number, start: number, size: number): void {
    const { words, x } = this;
    const negated = this.table[step + StepField.border];
    this.check.require(negated <= size, "a step's border", "is larger than its segment");
    const basis = this.operand(step, size * size);
    const work = this.workspace(size);
    for (let j = 0; j < x.columns; j++) {
      const segment = x.at + j * x.stride + start;
      work.fill(0, 0, size);
      for (let l = size - negated; !this.forward && l < size; l++) words[segment + l] *= -1;
      for (let l = 0, column = 0; l < size; l++, column += size) {
        if (this.forward) for (let i = 0; i < size; i++) work[l] += basis[column + i] * words[segment + i];
        else for (let i = 0; i < size; i++) work[i] += basis[column + i] * words[segment + l];
      }
      for (let i = 0; i < size; i++) words[segment + i] = work[i];
    }
  }
}

/** Follows a table of steps, checking each as it is reached. */
import { packedLength, storedWords } from "../contract/api.js";
import type { Block } from "../contract/block.js";
import { SINGLE, STEP_FIELDS, StepField, StepKind } from "../contract/steps.js";
import type { Boundary } from "./boundary.js";
import { storedAt, substituteBackward, substituteForward, type Stored } from "./fronts.js";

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
      const kind = this.table[step + StepField.kind];
      const start = this.table[step + StepField.start];
      const size = this.table[step + StepField.size];
      this.check.require(kind <= StepKind.changeOfBasis + SINGLE, "a step's kind", "is unknown");
      this.check.require(start + size <= this.x.rows, "a step's segment", "reaches outside x");
      if (this.x.columns === 0) continue;
      if ((kind & ~SINGLE) === StepKind.elimination) this.eliminate(step, start, size);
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

  private changeBasis(step: number, start: number, size: number): void {
    const { words, x } = this;
    const basis = this.operand(step, size * size);
    const work = this.workspace(size);
    for (let j = 0; j < x.columns; j++) {
      const segment = x.at + j * x.stride + start;
      work.fill(0, 0, size);
      for (let l = 0, column = 0; l < size; l++, column += size) {
        if (this.forward) for (let i = 0; i < size; i++) work[l] += basis[column + i] * words[segment + i];
        else for (let i = 0; i < size; i++) work[i] += basis[column + i] * words[segment + l];
      }
      for (let i = 0; i < size; i++) words[segment + i] = work[i];
    }
  }
}

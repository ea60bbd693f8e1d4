/**
 * A cluster's share of the factor, as one run of heap words that holds no heap position: the number of its border
 * rows, those rows in its subdomain's segment, and the operands of its steps for the `sweep` kernel.
 *
 * A cluster that splits has a change of basis, and then an elimination of its fine unknowns, whose own block is the
 * identity. One that is all fine or all coarse has only an elimination with the factors of A_ss; if coarse, with no border.
 */
import { packedLength, STEP_FIELDS, StepField, StepKind } from "../../../kernels/index.js";
import type { Context } from "./context.js";
import type { Level } from "./level.js";

export class ClusterRecord {
  readonly splits: boolean;
  /** The unknowns of the elimination step. */
  readonly pivots: number;

  constructor(
    private readonly context: Context,
    readonly size: number,
    readonly kept: number,
    readonly border: number,
  ) {
    this.splits = kept > 0 && kept < size;
    this.pivots = this.splits ? size - kept : size;
  }

  static of(context: Context, level: Level, c: number): ClusterRecord {
    return new ClusterRecord(context, level.size[c], level.kept[c], context.heap.words[level.recordAt[c]] | 0);
  }

  get steps(): number {
    return this.splits ? 2 : Math.min(this.size, 1);
  }

  get hasRowSwaps(): boolean {
    return !this.splits && !this.context.symmetric;
  }

  /** Offsets from the start of the record. */
  get basis(): number {
    return 1 + this.border;
  }

  front(side: number): number {
    const basisWords = this.splits ? this.context.sides * this.size ** 2 : 0;
    return this.basis + basisWords + side * packedLength(this.pivots, this.border);
  }

  get rowSwaps(): number {
    return this.front(this.context.sides);
  }

  get length(): number {
    return this.rowSwaps + (this.hasRowSwaps ? this.size : 0);
  }

  /** Its numbers, without the lists. */
  get entries(): number {
    return this.rowSwaps - this.basis;
  }

  /** Writes its steps from table[step] on, and its border from table[rows] on. The table starts as zeros. */
  writeSteps(at: number, start: number, table: Uint32Array, step: number, rows: number): void {
    const { size, pivots, border, context } = this;
    if (size === 0) return;
    if (this.splits) {
      table[step + StepField.kind] = StepKind.changeOfBasis;
      table[step + StepField.start] = start;
      table[step + StepField.size] = size;
      table[step + StepField.lower] = at + this.basis;
      table[step + StepField.upper] = at + this.basis + (context.sides - 1) * size * size;
      step += STEP_FIELDS;
    }
    table[step + StepField.kind] = StepKind.elimination;
    table[step + StepField.start] = start + size - pivots;
    table[step + StepField.size] = pivots;
    table[step + StepField.border] = border;
    table[step + StepField.rows] = border > 0 ? rows : 0;
    table[step + StepField.lower] = at + this.front(0);
    table[step + StepField.upper] = at + this.front(context.sides - 1);
    table[step + StepField.pivots] = this.hasRowSwaps ? at + this.rowSwaps : 0;
    const { words } = context.heap;
    for (let i = 0; i < border; i++) table[rows + i] = words[at + 1 + i];
  }
}

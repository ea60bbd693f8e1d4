/**
 * A cluster's share of the factor, as one run of heap elements that holds no heap position: the number of its border
 * rows, those rows in its subdomain's segment, and the operands of its steps for the `sweep` kernel.
 *
 * A cluster that splits has a change of basis, and then an elimination of its fine unknowns, whose own block is the
 * identity. One that is all fine or all coarse has only an elimination with the factors of A_ss; if coarse, with no border.
 * The run is stored as it is, so its layout is that of `ClusterFactorRecord`.
 */
import { packedLength } from "../../../kernels/index.js";
import type { StepWriter } from "../levels/step-writer.js";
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
    return new ClusterRecord(context, level.size[c], level.kept[c], context.heap.real(level.recordAt[c]) | 0);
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

  /** For the record at `at`, of a cluster whose rows begin at `start`. The operands stay where they are. */
  writeSteps(writer: StepWriter, at: number, start: number): void {
    const { size, pivots, border, context } = this;
    if (size === 0) return;
    if (this.splits) writer.changeBasis(start, size, at + this.basis);
    const [lower, upper] = [at + this.front(0), at + this.front(context.sides - 1)];
    const front = { size: pivots, border, lower, upper, pivotsAt: this.hasRowSwaps ? at + this.rowSwaps : 0 };
    const rows = new Int32Array(border).map((_, i) => context.heap.real(at + 1 + i));
    writer.eliminatePacked(start + size - pivots, front, border > 0 ? rows : undefined, 0);
  }
}

/**
 * What a cluster's sparsification hands to the ranks that hold its blocks, as one run of heap words: a header, the
 * panel's lists of rows, and for each side its near rows, with the coarse columns first, and its far rows' coarse columns.
 * A cluster that was not scaled ends with its own block.
 */
import { block, type Block } from "../../../kernels/index.js";
import { wordAfter } from "../../blocks/views.js";
import type { Context } from "./context.js";
import type { PanelRows } from "./panel.js";

const Field = { size: 0, kept: 1, near: 2, far: 3, entries: 4, isScaled: 5 } as const;
const HEADER = 6;

export interface OutcomeShape {
  readonly size: number;
  readonly kept: number;
  /** The clusters in its reach. */
  readonly entries: number;
  /** If so, its own block has become the identity. */
  readonly isScaled: boolean;
}

export class Outcome implements OutcomeShape {
  readonly size: number;
  readonly kept: number;
  readonly near: number;
  readonly far: number;
  readonly entries: number;
  readonly isScaled: boolean;

  constructor(
    private readonly context: Context,
    readonly at: number,
  ) {
    const { words } = context.heap;
    this.size = words[at + Field.size] | 0;
    this.kept = words[at + Field.kept] | 0;
    this.near = words[at + Field.near] | 0;
    this.far = words[at + Field.far] | 0;
    this.entries = words[at + Field.entries] | 0;
    this.isScaled = words[at + Field.isScaled] !== 0;
  }

  /** With all but its blocks filled in. */
  static allocate(context: Context, { size, kept, entries, isScaled }: OutcomeShape, rows: PanelRows): Outcome {
    const { heap } = context.job;
    const { near, far, count, index } = rows;
    const at = heap.allocate(
      HEADER + entries + near + context.sides * (near * size + far * kept) + (isScaled ? 0 : size * size),
    );
    const { words } = heap;
    words[at + Field.size] = size;
    words[at + Field.kept] = kept;
    words[at + Field.near] = near;
    words[at + Field.far] = far;
    words[at + Field.entries] = entries;
    words[at + Field.isScaled] = +isScaled;
    for (let i = 0; i < entries; i++) words[at + HEADER + i] = count[i];
    for (let i = 0; i < near; i++) words[at + HEADER + entries + i] = index[i];
    return new Outcome(context, at);
  }

  get length(): number {
    return wordAfter(this.diagonal) - this.at;
  }

  get diagonal(): Block {
    return block(this.sideAt(this.context.sides), this.size, this.isScaled ? 0 : this.size);
  }

  readRows(count: Int32Array, index: Int32Array): void {
    const { words } = this.context.heap;
    const { at, entries, near } = this;
    for (let i = 0; i < entries; i++) count[i] = words[at + HEADER + i];
    for (let i = 0; i < near; i++) index[i] = words[at + HEADER + entries + i];
  }

  nearRows(side: number): Block {
    return block(this.sideAt(side), this.near, this.size);
  }

  farRows(side: number): Block {
    return block(this.sideAt(side) + this.near * this.size, this.far, this.kept);
  }

  /** The couplings of the fine unknowns with some of the near rows. */
  fine(side: number, row: number, rows: number): Block {
    return block(this.sideAt(side) + row + this.kept * this.near, rows, this.size - this.kept, this.near);
  }

  private sideAt(side: number): number {
    return this.at + HEADER + this.entries + this.near + side * (this.near * this.size + this.far * this.kept);
  }
}

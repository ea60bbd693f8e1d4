/**
 * What a cluster's sparsification hands to the ranks that hold its blocks, as one run of heap elements: a header, the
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
    const { heap } = context;
    this.size = heap.real(at + Field.size) | 0;
    this.kept = heap.real(at + Field.kept) | 0;
    this.near = heap.real(at + Field.near) | 0;
    this.far = heap.real(at + Field.far) | 0;
    this.entries = heap.real(at + Field.entries) | 0;
    this.isScaled = heap.real(at + Field.isScaled) !== 0;
  }

  /** With all but its blocks filled in. */
  static allocate(context: Context, { size, kept, entries, isScaled }: OutcomeShape, rows: PanelRows): Outcome {
    const { heap } = context;
    const { near, far, count, index } = rows;
    const at = heap.allocate(
      HEADER + entries + near + context.sides * (near * size + far * kept) + (isScaled ? 0 : size * size),
    );
    heap.set(at + Field.size, size);
    heap.set(at + Field.kept, kept);
    heap.set(at + Field.near, near);
    heap.set(at + Field.far, far);
    heap.set(at + Field.entries, entries);
    heap.set(at + Field.isScaled, +isScaled);
    for (let i = 0; i < entries; i++) heap.set(at + HEADER + i, count[i]);
    for (let i = 0; i < near; i++) heap.set(at + HEADER + entries + i, index[i]);
    return new Outcome(context, at);
  }

  get length(): number {
    return wordAfter(this.diagonal) - this.at;
  }

  get diagonal(): Block {
    return block(this.sideAt(this.context.sides), this.size, this.isScaled ? 0 : this.size);
  }

  readRows(count: Int32Array, index: Int32Array): void {
    const { heap } = this.context;
    const { at, entries, near } = this;
    for (let i = 0; i < entries; i++) count[i] = heap.real(at + HEADER + i);
    for (let i = 0; i < near; i++) index[i] = heap.real(at + HEADER + entries + i);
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

import { block, subBlock, type Block } from "../../../kernels/index.js";
import { createSlots, Mailbox, type Slots } from "../../distributed/mailbox.js";
import { ofSides } from "./addresses.js";
import type { Context } from "./context.js";
import type { Level } from "./level.js";

export interface PieceKind {
  readonly name: string;
  readonly columns: (side: number) => number;
  readonly arrived: (p: number) => void;
}

/** A block from each side of an interface, with a row for each of its unknowns, brought to the interface's owner. */
export class Pieces {
  private readonly mailbox: Mailbox;
  /** 1 for an interface that is coupled to delayed unknowns. */
  private readonly isBesideDelayed: Slots;
  private identity: Int32Array = new Int32Array(0);

  constructor(
    private readonly context: Context,
    private readonly level: Level,
    private readonly kind: PieceKind,
  ) {
    const { sideInterface } = level.topology;
    const table = createSlots(context.job, sideInterface.length);
    this.isBesideDelayed = createSlots(context.job, level.topology.interfaces);
    this.mailbox = new Mailbox(context, kind.name, table, ofSides(level.topology), (side, delayed) => {
      if (delayed > 0) this.isBesideDelayed[sideInterface[side]] = 1;
      kind.arrived(sideInterface[side]);
    });
  }

  /** Sends the piece of a side, which `write` fills in. */
  send(side: number, write: (piece: Block) => void): void {
    const rows = this.level.elements.sideSize(side);
    const columns = this.kind.columns(side);
    const at = this.context.heap.allocate(rows * columns);
    write(block(at, rows, columns));
    const owner = this.level.ownerOf(this.level.topology.sideInterface[side]);
    const tag = this.level.elements.delayed[this.level.topology.sideDomain[side]];
    this.mailbox.move(owner, { slot: side, at, length: rows * columns, tag });
  }

  touchesDelayed(p: number): boolean {
    return this.isBesideDelayed[p] !== 0;
  }

  count(p: number): number {
    return this.level.sideCount(p);
  }

  /** Visits an interface's pieces: by side, not in order of arrival, to get the same bits on any layout. */
  forEach(p: number, visit: (piece: Block, index: number) => void): void {
    for (let i = 0; i < this.count(p); i++) {
      const side = this.level.sideOf(p, i);
      const at = this.mailbox.at[side];
      if (at !== 0) visit(block(at, this.level.elements.size[p], this.kind.columns(side)), i);
    }
  }

  /** Frees those that are left. */
  discard(p: number): void {
    this.forEach(p, (_, i) => this.mailbox.discard(this.level.sideOf(p, i)));
  }

  /** Visits and frees them. */
  consume(p: number, visit: (piece: Block, index: number) => void): void {
    this.forEach(p, visit);
    this.discard(p);
  }

  /** total = the sum of the pieces' columns from `firstColumn` on, and their rows from `firstRow` on. */
  sum(p: number, total: Block, lowerOnly: boolean, firstColumn: number = 0, firstRow: number = 0): void {
    this.context.kernels.fill(total, 0);
    this.forEach(p, (piece) =>
      this.add(subBlock(piece, firstRow, firstColumn, total.rows, total.columns), total, lowerOnly),
    );
  }

  add(term: Block, total: Block, lowerOnly: boolean): void {
    const longest = Math.max(total.rows, total.columns);
    if (this.identity.length < longest) this.identity = new Int32Array(2 * longest).map((_, i) => i);
    const placement = { map: this.identity, firstRow: 0, firstColumn: 0, rowShift: 0, columnShift: 0, lowerOnly };
    this.context.kernels.extendAdd(term, total, placement);
  }
}

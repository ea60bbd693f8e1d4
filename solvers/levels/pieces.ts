import { block, type Block } from "../../kernels/index.js";
import { Mailbox, slotTable } from "../distributed/mailbox.js";
import type { Context } from "./context.js";
import type { Level } from "./level.js";

/** A square block from each side of an interface, brought to the interface's owner. */
export class Pieces {
  private readonly mailbox: Mailbox;
  private identity: Int32Array = new Int32Array(0);

  constructor(
    private readonly context: Context,
    private readonly level: Level,
    name: string,
    arrived: (p: number) => void,
  ) {
    const { sideInterface } = level.topology;
    const table = slotTable(context.job, sideInterface.length);
    this.mailbox = new Mailbox(context.job, name, table, (side) => arrived(sideInterface[side]));
  }

  /** Sends the piece of a side, which `write` fills in. */
  send(side: number, write: (piece: Block) => void): void {
    const size = this.level.elements.sideSize(side);
    const at = this.context.job.heap.allocate(size * size);
    write(block(at, size, size));
    this.mailbox.move(this.level.ownerOf(this.level.topology.sideInterface[side]), {
      slot: side,
      at,
      length: size ** 2,
    });
  }

  /** Visits and frees an interface's pieces: by side, not in order of arrival, to get the same bits on any layout. */
  consume(p: number, visit: (piece: Block, index: number) => void): void {
    const size = this.level.elements.size[p];
    for (let i = 0; i < this.level.sideCount(p); i++) {
      const side = this.level.sideOf(p, i);
      visit(block(this.mailbox.at[side], size, size), i);
      this.mailbox.discard(side);
    }
  }

  sum(p: number, total: Block, lowerOnly: boolean): void {
    const { kernels } = this.context;
    if (this.identity.length < total.rows) this.identity = new Int32Array(2 * total.rows).map((_, i) => i);
    const placement = { map: this.identity, firstRow: 0, firstColumn: 0, rowShift: 0, columnShift: 0, lowerOnly };
    kernels.fill(total, 0);
    this.consume(p, (piece) => kernels.extendAdd(piece, total, placement));
  }
}

/**
 * For a file that only rank 0 can read, or that cannot be split. As its reader fills the arrays of the entries, rank 0
 * passes them on in bounded pieces, and each rank keeps an even run of them.
 */
import { sharedRoom } from "../../matrix/assemble.js";
import { requireRoomForEntries, type Declaration, type EntriesMaker } from "../../matrix/formats/entries.js";
import { Output } from "../../matrix/formats/stores.js";
import type { Matrix, SparseMatrix } from "../../matrix/types.js";
import type { Numbers } from "../../partition/exchange/transfer.js";
import type { Job } from "../../runtime/index.js";
import type { Piece } from "./pieces.js";
import { tripletsAt, wordsPerEntry, type HeapTriplets } from "./triplets.js";

const PIECE_NUMBERS = 2 ** 17;

type Field = keyof HeapTriplets;

/** An archive may start several matrices, which are numbered from 0. */
type Order =
  | { readonly kind: "open"; readonly place: string; readonly declaration: Declaration }
  | {
      readonly kind: "fill";
      readonly matrix: number;
      readonly field: Field;
      readonly at: number;
      readonly numbers: Numbers;
    }
  | { readonly kind: "stop" };

export interface Streamed {
  readonly place: string;
  readonly declaration: Declaration;
  readonly piece: Piece;
}

/** Thread 0 of rank 0 reads, while all other threads of all ranks `serve`. */
export class EntryStream {
  /** The matrices that were opened, with this rank's run of their entries. */
  readonly matrices: Streamed[] = [];
  /** On the reading thread: what stands for each in the file's contents. */
  private readonly outlines: Matrix[] = [];

  constructor(private readonly job: Job) {}

  /** What `finish` returns has the size of the matrix, and none of its entries. */
  readonly entries: EntriesMaker = (place, declaration) => {
    const { rows, columns, entries, complex } = declaration;
    requireRoomForEntries(place, declaration, this.job.ranks);
    this.toAll({ kind: "open", place, declaration });
    const outline = { rows, columns, rowStart: new Int32Array(0), ...sharedRoom(0, complex) };
    const matrix = this.outlines.push(outline) - 1;
    const output = (field: Field, buffer: Numbers): Output =>
      new Output(buffer, entries, (numbers, first) => this.passOn(matrix, field, numbers, first));
    const outputs = {
      rowIndex: output("rowIndex", new Int32Array(PIECE_NUMBERS)),
      columnIndex: output("columnIndex", new Int32Array(PIECE_NUMBERS)),
      values: output("values", new Float64Array(PIECE_NUMBERS)),
      imaginary: complex ? output("imaginary", new Float64Array(PIECE_NUMBERS)) : undefined,
    };
    const finish = (): SparseMatrix => {
      for (const each of Object.values(outputs)) each?.close();
      return outline;
    };
    return { ...outputs, finish };
  };

  /** -1 for a matrix that the reader kept whole. */
  numberOf(matrix: Matrix): number {
    return this.outlines.indexOf(matrix);
  }

  stop(): void {
    this.toAll({ kind: "stop" });
  }

  serve(): void {
    while (this.round(undefined));
  }

  private startOf({ entries }: Declaration, rank: number): number {
    return Math.floor((rank * entries) / this.job.ranks);
  }

  private passOn(matrix: number, field: Field, numbers: Numbers, first: number): void {
    const { declaration } = this.matrices[matrix];
    const orders = Array.from({ length: this.job.ranks }, (_, rank): Order | undefined => {
      const start = this.startOf(declaration, rank);
      const [from, to] = [
        Math.max(first, start),
        Math.min(first + numbers.length, this.startOf(declaration, rank + 1)),
      ];
      return from < to
        ? { kind: "fill", matrix, field, at: from - start, numbers: numbers.subarray(from - first, to - first) }
        : undefined;
    });
    this.round(orders);
  }

  private toAll(order: Order): void {
    this.round(new Array<Order>(this.job.ranks).fill(order));
  }

  /** False after the last. */
  private round(orders: readonly (Order | undefined)[] | undefined): boolean {
    const { job, matrices } = this;
    const [order] = job.allToAll(orders);
    if (order?.kind === "open") {
      const { place, declaration } = order;
      const count = this.startOf(declaration, job.rank + 1) - this.startOf(declaration, job.rank);
      const at = job.once(() => (count > 0 ? job.heap.allocate(wordsPerEntry(declaration.complex) * count) : 0));
      matrices.push({ place, declaration, piece: { at, count } });
    } else if (order?.kind === "fill" && job.thread === 0) {
      const { piece, declaration } = matrices[order.matrix];
      tripletsAt(job, piece, declaration.complex)[order.field]!.set(order.numbers, order.at);
    }
    return order?.kind !== "stop";
  }
}

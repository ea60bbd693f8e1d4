/**
 * The queues of envelopes between a rank's compute threads and its main thread.
 *
 * Back-pressure. A sender waits while its outbox is full, and the main thread stops reading the socket while much
 * is unread, but never while a thread of its rank is *starving*: waiting for something that another rank must do.
 * So this cannot deadlock. A rank that does not read waits for no other; it will take its mail or come to starve.
 */
import type { Arena } from "../memory/arena.js";
import { LINE, lock, sharedCells, Signal, unlock } from "../sync.js";
import { NEXT, SIZE } from "./envelope.js";

const OUTBOX_CELLS = 2 ** 20;
const UNREAD_CELLS = 2 ** 22;

// A queue's line.
const LOCK = 0;
const HEAD = 1;
const TAIL = 2;
const CELLS = 3;
const PUT = 4;
const TAKEN = 6;

/** First in, first out, under a lock. */
export class EnvelopeQueue {
  /** Raised by the users of those queues that somebody waits on. */
  readonly filled: Signal;
  readonly drained: Signal;

  constructor(
    private readonly cells: Int32Array,
    private readonly at: number,
    private readonly arena: Arena,
  ) {
    this.filled = new Signal(cells, at + PUT);
    this.drained = new Signal(cells, at + TAKEN);
  }

  /** The sum of its envelopes' sizes. */
  get size(): number {
    return Atomics.load(this.cells, this.at + CELLS);
  }

  get isEmpty(): boolean {
    return this.size === 0;
  }

  put(envelope: number): void {
    const { cells, at, arena } = this;
    arena.cells[envelope + NEXT] = 0;
    lock(cells, at + LOCK);
    if (cells[at + HEAD] === 0) cells[at + HEAD] = envelope;
    else arena.cells[cells[at + TAIL] + NEXT] = envelope;
    cells[at + TAIL] = envelope;
    cells[at + CELLS] += arena.cells[envelope + SIZE];
    unlock(cells, at + LOCK);
  }

  /** The oldest envelope, which stays. For a queue that is not empty, and has no other reader. */
  peek(): number {
    return Atomics.load(this.cells, this.at + HEAD);
  }

  /** The oldest envelope, or 0. Its first look takes no lock, but it is never staler than an earlier `isEmpty`. */
  take(): number {
    const { cells, at, arena } = this;
    if (cells[at + CELLS] === 0) return 0;
    lock(cells, at + LOCK);
    const envelope = cells[at + HEAD];
    if (envelope !== 0) {
      cells[at + HEAD] = arena.cells[envelope + NEXT];
      cells[at + CELLS] -= arena.cells[envelope + SIZE];
    }
    unlock(cells, at + LOCK);
    return envelope;
  }
}

const STARVING = 0;

export class Mail {
  /** For each rank, all that goes to it. */
  readonly outboxes: EnvelopeQueue[];
  /** For each rank, its parts in collectives. */
  readonly parts: EnvelopeQueue[];
  /** What this thread has posted to other ranks. */
  bytesSent = 0;
  private readonly inboxes: EnvelopeQueue[];

  static allocate(ranks: number): Int32Array {
    return sharedCells(3 + 2 * ranks);
  }

  constructor(
    private readonly cells: Int32Array,
    private readonly arena: Arena,
    ranks: number,
  ) {
    const queues = (firstLine: number, length: number): EnvelopeQueue[] =>
      Array.from({ length }, (_, i) => new EnvelopeQueue(cells, (firstLine + i) * LINE, arena));
    this.inboxes = queues(1, 2);
    this.outboxes = queues(3, ranks);
    this.parts = queues(3 + ranks, ranks);
  }

  /** The messages of a join. No rank can finish a join without us, so none is two ahead and two inboxes suffice. */
  inbox(epoch: number): EnvelopeQueue {
    return this.inboxes[epoch & 1];
  }

  post(rank: number, envelope: number): void {
    const outbox = this.outboxes[rank];
    while (outbox.size > OUTBOX_CELLS) {
      const seen = outbox.drained.count;
      this.beginStarving();
      if (outbox.size > OUTBOX_CELLS) outbox.drained.wait(seen);
      this.endStarving();
    }
    this.bytesSent += 4 * this.arena.cells[envelope + SIZE];
    outbox.put(envelope);
    outbox.filled.raise();
  }

  beginStarving(): void {
    Atomics.add(this.cells, STARVING, 1);
  }

  endStarving(): void {
    Atomics.sub(this.cells, STARVING, 1);
  }

  /** Whether the main thread should leave the socket unread for now. */
  get isBackedUp(): boolean {
    if (Atomics.load(this.cells, STARVING) > 0) return false;
    const unread = (sum: number, queue: EnvelopeQueue): number => sum + queue.size;
    return this.inboxes.reduce(unread, 0) + this.parts.reduce(unread, 0) > UNREAD_CELLS;
  }
}

/**
 * A thread's records on their way to the main thread of its rank: a ring in shared memory, with one writer and one
 * reader. So the records of a thread that has thrown, or hangs, can still be read. A full ring makes its writer wait.
 */
import { LINE, sharedCells, Signal } from "../sync.js";
import { TAG_BITS, type Tag } from "./records.js";

const WORDS = 2 ** 18;
const MASK = WORDS - 1;

// The rank's line.
const FILLING = 0;
const STAMPS = 2;

// A thread's line. Both counts are in words, and wrap around.
const WRITTEN = 0;
const READ = 1;
const DRAINED = 2;

export interface RingMemory {
  cells: Int32Array;
  rings: SharedArrayBuffer[];
}

export function allocateRings(threads: number): RingMemory {
  return {
    cells: sharedCells(1 + threads),
    rings: Array.from({ length: threads }, () => new SharedArrayBuffer(8 * WORDS)),
  };
}

/** Raised when one of the rank's rings is half full. */
export function fillingSignal({ cells }: RingMemory): Signal {
  return new Signal(cells, FILLING);
}

/** A number that no other message of this rank has. */
export function nextSerial({ cells }: RingMemory): number {
  return Atomics.add(cells, STAMPS, 1);
}

export class Ring {
  private readonly cells: Int32Array;
  private readonly line: number;
  private readonly words: Float64Array;
  private readonly halves: Int32Array;
  private readonly filling: Signal;
  private readonly drained: Signal;
  private cursor = 0;
  /** What may be written before the reader's count needs another look. */
  private room = 0;

  constructor(memory: RingMemory, thread: number) {
    this.cells = memory.cells;
    this.line = (1 + thread) * LINE;
    this.words = new Float64Array(memory.rings[thread]);
    this.halves = new Int32Array(memory.rings[thread]);
    this.filling = fillingSignal(memory);
    this.drained = new Signal(memory.cells, this.line + DRAINED);
  }

  /** Starts a record with `fields` words after its first. The reader sees it after `publish`. */
  begin(tag: Tag, subject: number, fields: number): void {
    if ((this.room -= 1 + fields) < 0) this.makeRoom(1 + fields);
    this.putHalves(tag | ((1 + fields) << TAG_BITS), subject);
  }

  put(value: number): void {
    this.words[this.cursor & MASK] = value;
    this.cursor = (this.cursor + 1) | 0;
  }

  putHalves(low: number, high: number): void {
    const at = 2 * (this.cursor & MASK);
    this.halves[at] = low;
    this.halves[at + 1] = high;
    this.cursor = (this.cursor + 1) | 0;
  }

  publish(): void {
    Atomics.store(this.cells, this.line + WRITTEN, this.cursor);
  }

  get isEmpty(): boolean {
    return this.unread === 0;
  }

  get isFilling(): boolean {
    return this.unread >= WORDS / 2;
  }

  /** For the reader: a copy of the records that it has not had yet. */
  take(): Uint8Array {
    const [read, count] = [Atomics.load(this.cells, this.line + READ), this.unread];
    const bytes = new Uint8Array(8 * count);
    const beforeWrap = Math.min(count, WORDS - (read & MASK));
    bytes.set(new Uint8Array(this.words.buffer, 8 * (read & MASK), 8 * beforeWrap));
    bytes.set(new Uint8Array(this.words.buffer, 0, 8 * (count - beforeWrap)), 8 * beforeWrap);
    Atomics.add(this.cells, this.line + READ, count);
    this.drained.raise();
    return bytes;
  }

  private get unread(): number {
    return (Atomics.load(this.cells, this.line + WRITTEN) - Atomics.load(this.cells, this.line + READ)) | 0;
  }

  private makeRoom(length: number): void {
    for (;;) {
      const seen = this.drained.count;
      if (this.isFilling) this.filling.raise();
      this.room = Math.min(WORDS / 8, WORDS - this.unread) - length;
      if (this.room >= 0) return;
      this.drained.wait(seen);
    }
  }
}

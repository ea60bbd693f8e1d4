/**
 * Lets the threads of a rank find the same memory for their n-th flow, without waiting for each other. The
 * declarations form a list under a lock; each thread walks it, and whoever reaches its end first extends it.
 */
import { Fault, fingerprint } from "../fault.js";
import type { Arena } from "../memory/arena.js";
import { lock, sharedCells, unlock } from "../sync.js";

const LOCK = 0;
const FIRST = 1;

// A record.
const NEXT = 0;
const FINGERPRINT = 1;
const STORAGE = 2;
const RECORD = 3;

export class Declarations {
  /** The record of this thread's latest flow. */
  private latest = 0;

  static allocate(): Int32Array {
    return sharedCells(1);
  }

  constructor(
    private readonly cells: Int32Array,
    private readonly arena: Arena,
  ) {}

  /** The position of the next flow's cells, which start as zeros. */
  next(name: string, shape: string, size: number): number {
    const { arena } = this;
    const expected = fingerprint(`${name} ${shape}`);
    const [links, link] = this.latest === 0 ? [this.cells, FIRST] : [arena.cells, this.latest + NEXT];
    lock(this.cells, LOCK);
    try {
      if (links[link] === 0) {
        const record = arena.allocateZeroed(RECORD);
        arena.cells[record + FINGERPRINT] = expected;
        arena.cells[record + STORAGE] = arena.allocateZeroed(size);
        links[link] = record;
      }
      this.latest = links[link];
    } finally {
      unlock(this.cells, LOCK);
    }
    if (arena.cells[this.latest + FINGERPRINT] !== expected) {
      throw new Fault(
        `mismatched calls: in place of flow "${name}", another thread declared another name or other keys`,
      );
    }
    return arena.cells[this.latest + STORAGE];
  }

  /** Frees the list, while no other thread uses it. The flows free their own cells. */
  release(): void {
    while (this.cells[FIRST] !== 0) {
      const record = this.cells[FIRST];
      this.cells[FIRST] = this.arena.cells[record + NEXT];
      this.arena.free(record);
    }
  }
}

/**
 * The ready tasks of a rank. Each thread has a lock, and under it two binary heaps ordered by priority: one that
 * others may steal from, and one of bound tasks. Sizes are also read without the lock, but only as a hint.
 */
import type { Arena } from "../memory/arena.js";
import { LINE, lock, sharedCells, unlock } from "../sync.js";

// A thread's line.
const LOCK = 0;
const OPEN = 1;
const BOUND = 4;

// The three cells of a queue.
const SIZE = 0;
const CAPACITY = 1;
const ENTRIES = 2;

// An entry is a priority in one word, then two cells.
const ENTRY = 4;
const FLOW = 2;
const SLOT = 3;

const FIRST_CAPACITY = 256;

export class ReadyQueues {
  /** The task that the last successful `take` found. */
  takenFlow = 0;
  takenSlot = 0;

  static allocate(threads: number): Int32Array {
    return sharedCells(threads);
  }

  constructor(
    private readonly cells: Int32Array,
    private readonly arena: Arena,
    private readonly threads: number,
  ) {}

  push(thread: number, bound: boolean, priority: number, flow: number, slot: number): void {
    const { cells } = this;
    const queue = thread * LINE + (bound ? BOUND : OPEN);
    lock(cells, thread * LINE + LOCK);
    try {
      if (cells[queue + SIZE] === cells[queue + CAPACITY]) this.grow(queue);
      const entries = cells[queue + ENTRIES];
      let hole = cells[queue + SIZE]++;
      while (hole > 0) {
        const parent = (hole - 1) >> 1;
        if (this.priorityAt(entries + parent * ENTRY) >= priority) break;
        this.move(entries + parent * ENTRY, entries + hole * ENTRY);
        hole = parent;
      }
      const entry = entries + hole * ENTRY;
      this.arena.words[entry >> 1] = priority;
      this.arena.cells[entry + FLOW] = flow;
      this.arena.cells[entry + SLOT] = slot;
    } finally {
      unlock(cells, thread * LINE + LOCK);
    }
  }

  /** Takes the best task of `thread`, or else steals the best of another's. */
  take(thread: number): boolean {
    if (this.takeFrom(thread * LINE, true)) return true;
    for (let step = 1; step < this.threads; step++) {
      if (this.takeFrom(((thread + step) % this.threads) * LINE, false)) return true;
    }
    return false;
  }

  hasTaskFor(thread: number): boolean {
    return Atomics.load(this.cells, thread * LINE + BOUND + SIZE) > 0 || this.anyHolds(OPEN);
  }

  get isEmpty(): boolean {
    return !this.anyHolds(OPEN) && !this.anyHolds(BOUND);
  }

  /** Frees the queues, which are empty, while no other thread uses them. */
  release(): void {
    for (let line = 0; line < this.cells.length; line += LINE) {
      for (const queue of [line + OPEN, line + BOUND]) {
        if (this.cells[queue + CAPACITY] > 0) this.arena.free(this.cells[queue + ENTRIES]);
        this.cells[queue + CAPACITY] = 0;
      }
    }
  }

  private anyHolds(queue: number): boolean {
    for (let thread = 0; thread < this.threads; thread++) {
      if (Atomics.load(this.cells, thread * LINE + queue + SIZE) > 0) return true;
    }
    return false;
  }

  private takeFrom(line: number, isOwner: boolean): boolean {
    if (!isOwner && this.cells[line + OPEN + SIZE] === 0) return false;
    lock(this.cells, line + LOCK);
    const queue = this.bestQueue(line, isOwner);
    if (queue >= 0) this.pop(queue);
    unlock(this.cells, line + LOCK);
    return queue >= 0;
  }

  /** The queue to take from, or -1. */
  private bestQueue(line: number, isOwner: boolean): number {
    const { cells } = this;
    const open = line + OPEN;
    const bound = line + BOUND;
    if (!isOwner || cells[bound + SIZE] === 0) return cells[open + SIZE] > 0 ? open : -1;
    if (cells[open + SIZE] === 0) return bound;
    return this.priorityAt(cells[open + ENTRIES]) > this.priorityAt(cells[bound + ENTRIES]) ? open : bound;
  }

  private pop(queue: number): void {
    const entries = this.cells[queue + ENTRIES];
    const size = --this.cells[queue + SIZE];
    this.takenFlow = this.arena.cells[entries + FLOW];
    this.takenSlot = this.arena.cells[entries + SLOT];

    const last = entries + size * ENTRY;
    const priority = this.priorityAt(last);
    let hole = 0;
    for (let child = 1; child < size; child = 2 * hole + 1) {
      const left = entries + child * ENTRY;
      if (child + 1 < size && this.priorityAt(left + ENTRY) > this.priorityAt(left)) child++;
      if (this.priorityAt(entries + child * ENTRY) <= priority) break;
      this.move(entries + child * ENTRY, entries + hole * ENTRY);
      hole = child;
    }
    this.move(last, entries + hole * ENTRY);
  }

  private priorityAt(entry: number): number {
    return this.arena.words[entry >> 1];
  }

  private move(from: number, to: number): void {
    const { words, cells } = this.arena;
    words[to >> 1] = words[from >> 1];
    cells[to + FLOW] = cells[from + FLOW];
    cells[to + SLOT] = cells[from + SLOT];
  }

  private grow(queue: number): void {
    const { cells, arena } = this;
    const capacity = cells[queue + CAPACITY];
    const larger = Math.max(FIRST_CAPACITY, 2 * capacity);
    const entries = arena.allocate(larger * ENTRY);
    if (capacity > 0) {
      const old = cells[queue + ENTRIES];
      arena.cells.copyWithin(entries, old, old + capacity * ENTRY);
      arena.free(old);
    }
    cells[queue + ENTRIES] = entries;
    cells[queue + CAPACITY] = larger;
  }
}

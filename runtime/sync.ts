/// <reference lib="es2024.sharedmemory" />
/** Locks and signals in shared memory. A cell is an entry of a shared Int32Array. */

/** Cells that different threads write lie this far apart: two cache lines, as some CPUs fetch them in pairs. */
export const LINE = 32;

export function sharedCells(lines: number): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4 * LINE * lines));
}

const LOOKS_PER_CLOCK_READING = 16;

/** Bounded by the clock, since the cost of an atomic read differs fivefold between processors. */
export function spinUntil(milliseconds: number, isDue: () => boolean): boolean {
  const deadline = performance.now() + milliseconds;
  do {
    for (let look = 0; look < LOOKS_PER_CLOCK_READING; look++) if (isDue()) return true;
  } while (performance.now() < deadline);
  return false;
}

/** `Atomics`, or its like for memory that other processes share. A wait may return early. */
export interface Futex {
  wait(cells: Int32Array, at: number, value: number, milliseconds: number): unknown;
  notify(cells: Int32Array, at: number): unknown;
}

/** A thread cannot be ended while it waits in native code. */
const SLICE_MILLISECONDS = 100;

export function sliced(native: Futex): Futex {
  return {
    wait: (cells, at, value, milliseconds) => native.wait(cells, at, value, Math.min(SLICE_MILLISECONDS, milliseconds)),
    notify: (cells, at) => native.notify(cells, at),
  };
}

const FREE = 0;
const HELD = 1;
const AWAITED = 2;
const LOCK_SPINS = 1000;

/** Invariant: while a thread sleeps on the lock, the cell is AWAITED, or a woken thread is about to make it so. */
export function lock(cells: Int32Array, at: number): void {
  if (tryLock(cells, at)) return;
  for (let spin = 0; spin < LOCK_SPINS; spin++) {
    if (Atomics.load(cells, at) === FREE && tryLock(cells, at)) return;
  }
  while (Atomics.exchange(cells, at, AWAITED) !== FREE) Atomics.wait(cells, at, AWAITED);
}

export function tryLock(cells: Int32Array, at: number): boolean {
  return Atomics.compareExchange(cells, at, FREE, HELD) === FREE;
}

export function unlock(cells: Int32Array, at: number): void {
  if (Atomics.exchange(cells, at, FREE) === AWAITED) Atomics.notify(cells, at, 1);
}

/**
 * A count of events that can be waited on; it takes two cells. Read `count`, test your condition, and then wait for
 * the count to move. No wake-up is lost: a waiter registers before the wait compares the count, and `raise` moves the
 * count before it looks for waiters, so one of the two sees the other.
 */
export class Signal {
  private readonly waiters: number;

  constructor(
    private readonly cells: Int32Array,
    private readonly at: number,
  ) {
    this.waiters = at + 1;
  }

  get count(): number {
    return Atomics.load(this.cells, this.at);
  }

  raise(): void {
    Atomics.add(this.cells, this.at, 1);
    if (Atomics.load(this.cells, this.waiters) > 0) Atomics.notify(this.cells, this.at);
  }

  /** Ends a `waitAsync`, and leaves the count. */
  interrupt(): void {
    Atomics.notify(this.cells, this.at);
  }

  /** Returns once the count is not `seen`. */
  wait(seen: number): void {
    Atomics.add(this.cells, this.waiters, 1);
    // A late notify for an earlier event can wake us with the count unchanged.
    while (this.count === seen) Atomics.wait(this.cells, this.at, seen);
    Atomics.sub(this.cells, this.waiters, 1);
  }

  /** For a thread that must not block. It may return early, and it does not keep the process alive. */
  async waitAsync(seen: number): Promise<void> {
    Atomics.add(this.cells, this.waiters, 1);
    await Atomics.waitAsync(this.cells, this.at, seen).value;
    Atomics.sub(this.cells, this.waiters, 1);
  }
}

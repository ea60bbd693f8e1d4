/** Which threads of a rank have run out of work in a join, and how a thread waits for work or mail. */
import { LINE, sharedCells, Signal, type Futex } from "../sync.js";
import type { Patience } from "./patience.js";
import { Sleep, Sleepers } from "./sleepers.js";

const CENSUS = 0;
const JOINS_ENDED = LINE;
/** A line for each thread, and then the sleepers'. */
const ALERTS = 2 * LINE;

// The census has the number of idle threads in its low bits, and above them how often a thread has resumed work.
const RESUMED = 1 << 10;

/** A thread that lingers may be woken for what it does not wait for, or for a mere piece of it. */
const MOST_IDLE_WAKES = 4;

export class Idlers {
  private readonly alerts: Signal[];
  private readonly sleepers: Sleepers;

  static allocate(threads: number): Int32Array {
    return sharedCells(2 + threads + Sleepers.lines(threads));
  }

  /** @param ring Where the threads sleep, if other ranks are to wake them. */
  constructor(
    private readonly cells: Int32Array,
    private readonly threads: number,
    private readonly patience: Patience,
    ring?: { sleepers: Int32Array; futex: Futex },
  ) {
    const { sleepers, futex } = ring ?? { sleepers: cells.subarray(ALERTS + threads * LINE), futex: Atomics };
    this.alerts = Array.from({ length: threads }, (_, thread) => new Signal(cells, ALERTS + thread * LINE));
    this.sleepers = new Sleepers(sleepers, threads, futex, (thread) => this.alerts[thread].raise());
  }

  /** Two equal readings mean that no thread resumed work between them. */
  get census(): number {
    return Atomics.load(this.cells, CENSUS);
  }

  areAllIdle(census: number): boolean {
    return (census & (RESUMED - 1)) === this.threads;
  }

  /** The last to go idle wakes thread 0, which decides whether the join is over. */
  enter(): void {
    if (this.areAllIdle(Atomics.add(this.cells, CENSUS, 1) + 1)) this.wake(0);
  }

  /** Invariant: a thread leaves before it takes work, so no idle thread holds any. */
  leave(): void {
    Atomics.add(this.cells, CENSUS, RESUMED - 1);
  }

  get joinsEnded(): number {
    return Atomics.load(this.cells, JOINS_ENDED);
  }

  endJoin(): void {
    Atomics.add(this.cells, JOINS_ENDED, 1);
    for (let thread = 0; thread < this.threads; thread++) this.wake(thread);
  }

  /** Returns false once the time is up, which it may notice as much later again. */
  waitUntil(thread: number, isDue: () => boolean, milliseconds = Infinity): boolean {
    const { sleepers, patience } = this;
    if (patience.canWatch ? isDue() : patience.spinUntil(isDue)) return true;
    const deadline = milliseconds === Infinity ? Infinity : performance.now() + milliseconds;
    for (let wasWoken = true; ;) {
      sleepers.raise(thread, Sleep.watching);
      const due = isDue();
      if (!due && wasWoken) sleepers.watch(thread, patience, false);
      if (!due) sleepers.block(thread, milliseconds);
      wasWoken = sleepers.lower(thread) === Sleep.none;
      // With the flag down, so that what it finds wakes another.
      if (due || isDue()) return true;
      if (performance.now() >= deadline) return false;
    }
  }

  /** Waits only for as long as it may spin, and returns whether it was due. */
  linger(thread: number, isDue: () => boolean, isBrief: boolean): boolean {
    const { sleepers, patience } = this;
    for (let wakes = 0; patience.canWatch && wakes < MOST_IDLE_WAKES; wakes++) {
      sleepers.raise(thread, Sleep.watching);
      const due = isDue();
      if (!due) sleepers.watch(thread, patience, isBrief);
      const wasWoken = sleepers.lower(thread) === Sleep.none;
      if (due || isDue()) return true;
      if (!wasWoken) break;
    }
    return false;
  }

  /** One sleep, for a thread that is not idle, and whose event loop must go on. It may return early. */
  async sleepAsync(thread: number, isDue: () => boolean): Promise<void> {
    const seen = this.alerts[thread].count;
    this.sleepers.raise(thread, Sleep.awaiting);
    if (!isDue()) await this.alerts[thread].waitAsync(seen);
    this.sleepers.lower(thread);
  }

  /** Ends every `sleepAsync`. */
  alertAll(): void {
    for (const alert of this.alerts) alert.raise();
  }

  wake(thread: number): void {
    this.sleepers.wake(thread);
  }

  /** Wakes one sleeper, if there is any: `preferred`, or the next after it. */
  wakeAny(preferred: number): void {
    this.sleepers.wakeAny(preferred);
  }
}

import type { Key } from "../api.js";

/** What `arrive` returns for a key that the flow cannot have. */
export const BAD_KEY = -1;

/** How often each task of a flow has been fulfilled. A slot is a 32-bit name for a task, which fits in a queue. */
export interface Counters {
  /** The slot of the task that this thread's last `arrive` counted. */
  readonly slot: number;
  /** What makes a key valid, to complete "keys are ...". */
  readonly rule: string;
  /** Counts one more, atomically, and returns the new count. */
  arrive(key: Key): number;
  keyOf(slot: number): Key;
  /** The task has run. */
  retire(slot: number): void;

  // The rest is for one thread, while the others are still.

  /** The keys with a count, and their counts. */
  counted(): Iterable<[Key, number]>;
  /** After a join: all counts return to zero. */
  reset(): void;
  release(): void;
}

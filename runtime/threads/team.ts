/** The compute threads of a rank, where they act as one. Thread 0 leads. */
import { Call, describeCall } from "../calls.js";
import type { Uplink } from "../control/uplink.js";
import { Fault } from "../fault.js";
import type { Recorder } from "../recording/recorder.js";
import { LINE, sharedCells, Signal } from "../sync.js";
import type { Courier } from "./courier.js";
import type { Patience } from "./patience.js";

// Line 0 holds the leader's signal. Each other thread has a line for its own signal, and for what it came to do.
const CALL = 2;
const DECLARATIONS = 3;

export interface Seat {
  thread: number;
  threads: number;
  patience: Patience;
}

export class Team {
  /** How many flows and messages this thread has declared. The threads must agree on it whenever they meet. */
  declarations = 0;
  /** The call whose callbacks this thread is running, if any. */
  inside: Call | undefined;
  private meetings = 0;
  private readonly signals: Signal[];

  static allocate(threads: number): Int32Array {
    return sharedCells(threads);
  }

  constructor(
    private readonly cells: Int32Array,
    private readonly seat: Seat,
    private readonly courier: Courier,
    private readonly uplink: Uplink,
    private readonly recorder: Recorder | undefined,
  ) {
    this.signals = Array.from({ length: seat.threads }, (_, thread) => new Signal(cells, thread * LINE));
  }

  /**
   * A barrier. When all have arrived, and before any leaves, the leader runs `work`.
   * Invariant: each signal is raised once a meeting, so its count is `meetings` until its thread has done its part.
   */
  meet(call: Call, work?: () => void): void {
    this.checkOutside(describeCall, call);
    const { thread, threads } = this.seat;
    this.recorder?.arrive(call);
    if (thread === 0) {
      this.lead(call, work);
      if (threads > 1) this.signals[0].raise();
    } else {
      this.cells[thread * LINE + CALL] = call;
      this.cells[thread * LINE + DECLARATIONS] = this.declarations;
      this.signals[thread].raise();
      this.waitFor(0);
    }
    this.recorder?.leave();
    this.meetings = (this.meetings + 1) | 0;
  }

  /** A meeting from which every thread takes the leader's result. */
  share<T>(call: Call, make: () => T): T {
    let value: T | undefined;
    this.meet(call, () => {
      value = make();
      this.courier.post(value);
    });
    return (this.seat.thread === 0 ? value : this.courier.collect()) as T;
  }

  declare(name: string): void {
    this.checkOutside((text) => `the declaration of "${text}"`, name);
    this.declarations = (this.declarations + 1) | 0;
  }

  private checkOutside<T>(describe: (subject: T) => string, subject: T): void {
    if (this.inside === undefined) return;
    throw new Fault(`${describe(subject)} needs all threads, so it cannot be inside ${describeCall(this.inside)}`);
  }

  private waitFor(thread: number): void {
    const [signal, seen] = [this.signals[thread], this.meetings];
    if (!this.seat.patience.spinUntil(() => signal.count !== seen)) signal.wait(seen);
  }

  private lead(call: Call, work?: () => void): void {
    try {
      for (let other = 1; other < this.seat.threads; other++) {
        this.waitFor(other);
        this.checkAgreement(other, call);
      }
      this.recorder?.lead(call);
      this.inside = call;
      work?.();
      this.inside = undefined;
    } catch (error) {
      this.uplink.abort(error);
    }
  }

  private checkAgreement(other: number, call: Call): void {
    const theirs: Call = this.cells[other * LINE + CALL];
    if (theirs !== call) {
      throw new Fault(
        `mismatched calls: thread 0 is at ${describeCall(call)}, thread ${other} at ${describeCall(theirs)}`,
      );
    }
    if (this.cells[other * LINE + DECLARATIONS] !== this.declarations) {
      throw new Fault(`mismatched calls: threads 0 and ${other} have not declared the same flows and messages`);
    }
  }
}

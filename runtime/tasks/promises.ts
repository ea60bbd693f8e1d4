/**
 * The promises that tasks, handlers and items return. No join or loop waits for one, so a pending one gets a warning.
 * A rejection ends the job as an exception would, and the program's end waits for the last of them to settle.
 */
import { types } from "node:util";
import { type Context, createContext, Script } from "node:vm";
import type { Uplink } from "../host/uplink.js";

/** A promise that never settles must not hang the job. */
const PATIENCE_SECONDS = 10;

type Outcome = { isRejected: false } | { isRejected: true; error: unknown };

let probe: { context: Context; script: Script } | undefined;

/**
 * Undefined while it is pending. This thread's callbacks cannot run during a join, and by its end a rejection may be
 * hidden by the tasks that it left waiting. A context with a queue of its own runs them at once.
 */
function outcomeOf(promise: Promise<unknown>): Outcome | undefined {
  probe ??= {
    context: createContext({}, { microtaskMode: "afterEvaluate" }),
    script: new Script(`{
      const found = globalThis.found;
      promise.then(
        () => (found.outcome = { isRejected: false }),
        (error) => (found.outcome = { isRejected: true, error }),
      );
    }`),
  };
  const found: { outcome?: Outcome } = {};
  probe.script.runInContext(Object.assign(probe.context, { promise, found }));
  return found.outcome;
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === "object" && value !== null && typeof (value as PromiseLike<unknown>).then === "function";
}

export class Promises {
  /** Each pending one, with what returned it. */
  private readonly pending = new Map<PromiseLike<unknown>, string>();
  private readonly warned = new Set<string>();
  private onLastSettled?: () => void;

  constructor(private readonly uplink: Uplink) {}

  /**
   * @param family The flow, message or loop, which gets one warning.
   * @param place The task, handler or item.
   */
  watch(promise: PromiseLike<unknown>, family: string, place: string): void {
    const outcome = types.isPromise(promise) ? outcomeOf(promise) : undefined;
    if (outcome?.isRejected) this.uplink.abort(outcome.error, place);
    if (outcome !== undefined || this.pending.has(promise)) return;
    if (!this.warned.has(family)) {
      this.warned.add(family);
      this.uplink.warn(
        `${place} returned a pending promise, and was taken as done: what follows it does not wait for the rest of ` +
          "its work. Make it synchronous, and await what it needs beforehand",
        `pending in ${family}`,
      );
    }
    this.pending.set(promise, place);
    Promise.resolve(promise).then(
      () => {
        this.pending.delete(promise);
        if (this.pending.size === 0) this.onLastSettled?.();
      },
      (error) => this.uplink.abort(error, place),
    );
  }

  /** When the program has returned. */
  async settle(): Promise<void> {
    if (this.pending.size > 0) {
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.onLastSettled = resolve;
        timer = setTimeout(resolve, 1000 * PATIENCE_SECONDS);
      });
      clearTimeout(timer);
    }
    const [place] = this.pending.values();
    if (place !== undefined) {
      this.uplink.warn(
        `the promise of ${place} was still pending ${PATIENCE_SECONDS} s after the program returned, so its work ` +
          "is unfinished and may yet have failed. Await it in the program",
        "never settled",
      );
    }
    this.pending.clear();
    this.warned.clear();
  }
}

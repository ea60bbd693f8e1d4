import type { Uplink } from "../control/uplink.js";

/** A family of tasks, each named by a number: a flow, or the items of a `forEach`. */
export interface TaskSource {
  run(slot: number): void;
  describe(slot: number): string;
}

/** The one place where a thread runs a task. */
export class Executor {
  tasksRun = 0;

  constructor(private readonly uplink: Uplink) {}

  execute(source: TaskSource, slot: number): void {
    try {
      source.run(slot);
    } catch (error) {
      this.uplink.abort(error, source.describe(slot));
    }
    this.tasksRun++;
  }
}

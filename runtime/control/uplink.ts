/** A compute thread's line to the main thread of its rank, and through it to the launcher. */
import type { MessagePort } from "node:worker_threads";
import type { Log } from "../api.js";
import { pack } from "../memory/cloning.js";
import { LINE, Signal } from "../sync.js";
import { failureOf } from "./failure.js";
import { createLog } from "./log.js";
import type { RankSettings, Report, Stream } from "./protocol.js";

/** Raised when the launcher has written what a thread printed. */
export function writtenSignal(cells: Int32Array, thread: number): Signal {
  return new Signal(cells, thread * LINE);
}

export class Uplink {
  readonly log: Log;
  private readonly written: Signal;

  constructor(
    private readonly port: MessagePort,
    cells: Int32Array,
    private readonly thread: number,
    settings: RankSettings,
  ) {
    this.written = writtenSignal(cells, thread);
    this.log = createLog(settings, thread, (line) => this.print("log", line));
  }

  report(report: Report): void {
    this.port.postMessage(pack(report));
  }

  warn(message: string, topic: string): void {
    this.report({ type: "warning", message, topic });
  }

  /** Ends the job. It does not throw, so no `catch` in the program can carry on while other threads wait for this one. */
  abort(error: unknown, place?: string): never {
    this.report(failureOf(error, place));
    this.park();
  }

  /** Waits to be ended with the job. */
  park(): never {
    for (;;) this.written.wait(this.written.count);
  }

  /** A worker's own streams need its event loop, which stands still while a program runs. */
  captureOutput(): void {
    for (const stream of ["stdout", "stderr"] as const) {
      process[stream].write = (data: string | Uint8Array, ...rest: unknown[]): boolean => {
        const encoding = rest[0] as BufferEncoding;
        this.print(
          stream,
          typeof data === "string" && Buffer.isEncoding(encoding) ? Buffer.from(data, encoding) : data,
        );
        const done = rest.at(-1);
        if (typeof done === "function") process.nextTick(done);
        return true;
      };
    }
  }

  /** Returns when the rank's parent knows of the file. */
  announceDraft(path: string): void {
    this.reportAndWait({ type: "draft", thread: this.thread, path });
  }

  /** The launcher alone writes, so lines stay whole. Waiting for it keeps them in order, and loses none in a failure. */
  private print(stream: Stream, data: string | Uint8Array): void {
    this.reportAndWait({ type: "output", thread: this.thread, stream, data });
  }

  private reportAndWait(report: Report): void {
    const seen = this.written.count;
    this.report(report);
    this.written.wait(seen);
  }
}

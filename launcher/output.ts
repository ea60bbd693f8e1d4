/** Where the printing and the logs of all ranks end up. */
import { appendFileSync, closeSync, openSync } from "node:fs";
import { createRequire } from "node:module";
import type { prettyFactory } from "pino-pretty";
import { InputError } from "../matrix/errors.js";
import type { Stream } from "../runtime/host/protocol.js";

export class Output {
  private readonly logFile?: number;
  private prettify?: (line: string) => string;

  constructor(logPath: string | undefined) {
    try {
      if (logPath !== undefined) this.logFile = openSync(logPath, "a");
    } catch (error) {
      throw new InputError(`cannot open the log file: ${(error as Error).message}`);
    }
  }

  write(stream: Stream, data: string | Uint8Array, done: () => void): void {
    if (stream !== "log") {
      process[stream].write(data, done);
    } else if (this.logFile === undefined) {
      process.stderr.write(process.stderr.isTTY ? this.readable(data as string) : data, done);
    } else {
      appendFileSync(this.logFile, data);
      done();
    }
  }

  close(): void {
    if (this.logFile !== undefined) closeSync(this.logFile);
  }

  private readable(line: string): string {
    if (this.prettify === undefined) {
      const pretty = createRequire(import.meta.url)("pino-pretty") as { prettyFactory: typeof prettyFactory };
      this.prettify = pretty.prettyFactory({ messageFormat: "rank {rank}: {msg}", ignore: "rank", singleLine: true });
    }
    return this.prettify(line);
  }
}

/** Where the printing and the logs of all ranks end up. */
import { appendFileSync, closeSync, openSync } from "node:fs";
import { createRequire } from "node:module";
import type { prettyFactory } from "pino-pretty";
import { InputError } from "../../matrix/errors.js";
import type { Stream } from "../../runtime/control/protocol.js";
import { JobError } from "../system/job-error.js";

export class Output {
  private readonly logFile?: number;
  private readonly labelsInMidLine = new Set<string>();
  private prettify?: (line: string) => string;

  constructor(logPath: string | undefined) {
    try {
      if (logPath !== undefined) this.logFile = openSync(logPath, "a");
    } catch (error) {
      throw new InputError(`cannot open the log file: ${(error as Error).message}`);
    }
  }

  /** Lines for standard error start with the `label`. Standard output stays as it is in a local job. */
  write(stream: Stream, data: string | Uint8Array, label: string | undefined, done: () => void): void {
    if (stream === "stderr" && label !== undefined) {
      this.writeLabelled(label, Buffer.from(data).toString(), done);
    } else if (stream !== "log") {
      process[stream].write(data, done);
    } else if (this.logFile === undefined) {
      process.stderr.write(process.stderr.isTTY ? this.readable(data as string) : data, done);
    } else {
      try {
        appendFileSync(this.logFile, data);
      } catch (error) {
        throw new JobError(`cannot write the log file: ${(error as Error).message}`, 0);
      }
      done();
    }
  }

  close(): void {
    if (this.logFile !== undefined) closeSync(this.logFile);
  }

  private writeLabelled(label: string, text: string, done: () => void): void {
    if (text === "") return done();
    const start = this.labelsInMidLine.delete(label) ? "" : `[${label}] `;
    if (!text.endsWith("\n")) this.labelsInMidLine.add(label);
    process.stderr.write(start + text.replace(/\n(?!$)/g, () => `\n[${label}] `), done);
  }

  private readable(line: string): string {
    if (this.prettify === undefined) {
      const pretty = createRequire(import.meta.url)("pino-pretty") as { prettyFactory: typeof prettyFactory };
      const messageFormat = "rank {rank}{if host} on {host}{end}: {msg}";
      this.prettify = pretty.prettyFactory({ messageFormat, ignore: "rank,host", singleLine: true });
    }
    return this.prettify(line);
  }
}

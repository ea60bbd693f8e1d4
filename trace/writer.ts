/** The launcher's end of a recording: it asks each rank for its records, and appends them to that rank's file. */
import { appendFileSync, closeSync, openSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { InputError } from "../matrix/errors.js";
import { startClock } from "../runtime/recording/clock.js";
import type { TraceCommand, TraceReport } from "../runtime/recording/collector.js";
import {
  clearFolder,
  CLOCK_BLOCK,
  CLOCK_WORDS,
  FORMAT,
  MANIFEST,
  MANIFEST_DRAFT,
  type Manifest,
  MAX_TRACE_BYTES,
  rankFile,
  VERSION,
} from "./folder.js";

/** Even a short job gets this many comparisons of the clocks. */
const QUICK_EXCHANGES = 8;
const DRAIN_MILLISECONDS = 500;
/** Of a failure or a cut that is written on a full disk. */
const LAST_WORDS_CHARACTERS = 250;
/** The blanks that end the manifest. They hold both, at up to six bytes of JSON for a character. */
const SPARE_BYTES = 2 * (6 * LAST_WORDS_CHARACTERS + 20);

function bytesOfWords(...words: number[]): Uint8Array {
  return new Uint8Array(Float64Array.from(words).buffer);
}

export class TraceWriter {
  private readonly now = startClock();
  private readonly folder: string;
  private readonly manifest: Manifest;
  private readonly files: number[] = [];
  private readonly exchanges: number[];
  private bytes = 0;
  private isClosed = false;
  private draining?: { since: number; ranks: Set<number>; finish: () => void };

  /** Replaces any trace in `folder`. It throws an `InputError` if it cannot. */
  constructor(
    folder: string,
    ranks: number,
    private readonly send: (rank: number, command: TraceCommand) => void,
    private readonly warn: (warning: string) => void,
  ) {
    const command = [basename(process.argv[1] ?? "node").replace(/^cli\.js$/, "spandrel"), ...process.argv.slice(2)];
    this.folder = resolve(folder);
    this.manifest = { format: FORMAT, version: VERSION, command: command.join(" "), ranks };
    this.exchanges = new Array<number>(ranks).fill(0);
    try {
      if (folder === "") throw new Error("the name is empty");
      clearFolder(this.folder);
      this.writeManifest();
      for (let rank = 0; rank < ranks; rank++) this.files.push(openSync(join(this.folder, rankFile(rank)), "w"));
    } catch (error) {
      for (const file of this.files) closeSync(file);
      throw new InputError(`cannot write a trace to the folder '${folder}': ${(error as Error).message}`);
    }
  }

  /** Once all ranks are ready. */
  start(): void {
    for (const rank of this.files.keys()) this.ask(rank, true);
  }

  hear(rank: number, { records, question, answered, cpuMicroseconds }: TraceReport): void {
    if (this.isClosed) return;
    const [asked, heard] = question ?? [NaN, NaN];
    const clock = bytesOfWords(CLOCK_BLOCK, CLOCK_WORDS, asked, heard, answered, this.now(), cpuMicroseconds);
    const blocks = records.flatMap((bytes, thread) => [bytesOfWords(thread, bytes.length / 8), bytes]);
    this.append(rank, Buffer.concat([...blocks, clock]));
    if (this.draining !== undefined) {
      if (asked >= this.draining.since) this.excuse(rank);
    } else if (question !== undefined) {
      this.ask(rank, ++this.exchanges[rank] < QUICK_EXCHANGES);
    }
  }

  /** After a rank has failed, and before the others are ended: fetches their last records. It never rejects. */
  drain(failedRank: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, DRAIN_MILLISECONDS);
      const finish = (): void => {
        clearTimeout(timer);
        resolve();
      };
      this.draining = { since: this.now(), ranks: new Set(this.files.keys()), finish };
      this.excuse(failedRank);
      for (const rank of this.draining.ranks) this.ask(rank, true);
    });
  }

  /** It is synchronous, and so may be called as the process exits. */
  close(failure?: string): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.draining?.finish();
    for (const file of this.files) closeSync(file);
    if (failure !== undefined || this.manifest.cut !== undefined) this.amend({ failure });
  }

  private ask(rank: number, urgent: boolean): void {
    this.send(rank, { type: "trace", asked: this.now(), urgent });
  }

  private excuse(rank: number): void {
    this.draining!.ranks.delete(rank);
    if (this.draining!.ranks.size === 0) this.draining!.finish();
  }

  /** A job is worth more than its trace, so it goes on when the disk is full. */
  private append(rank: number, bytes: Uint8Array): void {
    if (this.manifest.cut !== undefined) return;
    try {
      if ((this.bytes += bytes.length) > MAX_TRACE_BYTES)
        throw new Error(`it has reached the limit of ${MAX_TRACE_BYTES / 2 ** 20} MiB`);
      appendFileSync(this.files[rank], bytes);
    } catch (error) {
      const cut = (error as Error).message;
      this.warn(`the trace in ${this.folder} ends here, and the job goes on: ${cut}`);
      this.amend({ cut });
    }
  }

  private amend(facts: Partial<Manifest>): void {
    Object.assign(this.manifest, facts);
    try {
      this.writeManifest();
    } catch {
      this.overwriteManifest();
    }
  }

  private writeManifest(): void {
    const draft = join(this.folder, MANIFEST_DRAFT);
    writeFileSync(draft, `${JSON.stringify(this.manifest, undefined, 2)}${" ".repeat(SPARE_BYTES)}\n`);
    renameSync(draft, join(this.folder, MANIFEST));
  }

  /** A full disk has no room for a new file, but the old one has its blanks. */
  private overwriteManifest(): void {
    const path = join(this.folder, MANIFEST);
    const [failure, cut] = [this.manifest.failure, this.manifest.cut].map((text) =>
      text?.slice(0, LAST_WORDS_CHARACTERS),
    );
    try {
      rmSync(join(this.folder, MANIFEST_DRAFT), { force: true });
      const text = Buffer.from(JSON.stringify({ ...this.manifest, failure, cut }, undefined, 2));
      const bytes = Buffer.alloc(statSync(path).size, " ");
      text.copy(bytes);
      writeFileSync(path, bytes, { flag: "r+" });
    } catch {
      // The earlier manifest stands, and the records themselves show that they end early.
    }
  }
}

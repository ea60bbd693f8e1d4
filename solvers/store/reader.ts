/** A job reads one file, through rank 0. */
import type { Job } from "../../runtime/index.js";
import { orRefuse } from "../common/refusal.js";
import { onRoot } from "../common/root.js";
import { Batcher, type Pending } from "./batch.js";
import { decodeRecord } from "./format.js";
import { StoredFile, type Extent } from "./stored-file.js";
import type { Part, Reader } from "./types.js";

function* fetched(file: StoredFile, pieces: Map<number, Extent>, wanted: Float64Array): Generator<Pending> {
  for (const index of wanted) {
    const extent = pieces.get(index);
    if (!extent) throw file.damaged(`it lacks a piece numbered ${index}`);
    yield { index, length: extent.length, fill: (record) => void file.read(extent, record) };
  }
}

export class FileReader implements Reader {
  /** Refuses a file that is damaged anywhere, before anything is made of it. */
  static open(job: Job, path: string, remedy: string): FileReader {
    return new FileReader(
      job,
      orRefuse(job, () => new StoredFile(path, remedy)),
      [],
      "",
    );
  }

  private constructor(
    private readonly job: Job,
    private readonly file: StoredFile | undefined,
    /** One for each rank. */
    private readonly batchers: Batcher[],
    private readonly prefix: string,
  ) {}

  get<T>(name: string): T {
    return this.job.broadcast(this.value<T>(name));
  }

  getOnRoot<T>(name: string): T | undefined {
    const value = this.value<T>(name);
    return onRoot(this.job, () => value);
  }

  getPieces<P extends Part[]>(name: string, wanted: Iterable<number>, take: (index: number, parts: P) => void): void {
    const { job, file, batchers } = this;
    const lists = job.gather(job.thread === 0 ? Float64Array.from(wanted) : undefined);
    const sources = orRefuse(job, () => {
      const pieces = file!.pieces(this.prefix + name);
      return lists!.map((list) => fetched(file!, pieces, list!));
    });
    for (;;) {
      const batches = orRefuse(job, () =>
        sources!.map((source, rank) => (batchers[rank] ??= new Batcher(job.ranks)).next(source)),
      );
      if (job.broadcast(batches?.every((batch) => batch.indices.length === 0))) return;
      const { indices, lengths, records } = job.allToAll(batches)[0];
      job.once(() => {
        for (let i = 0, at = 0; i < indices.length; at += lengths[i++]) {
          take(indices[i], decodeRecord(records.subarray(at, at + lengths[i])) as P);
        }
      });
    }
  }

  section(name: string): Reader {
    return new FileReader(this.job, this.file, this.batchers, `${this.prefix}${name}/`);
  }

  close(): void {
    this.file?.close();
  }

  private value<T>(name: string): T | undefined {
    return orRefuse(this.job, () => this.file!.value(this.prefix + name) as T);
  }
}

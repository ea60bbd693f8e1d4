/** A job writes one file, through rank 0. */
import type { Job } from "../../runtime/index.js";
import { orRefuse } from "../common/refusal.js";
import { Batcher, type Pending } from "./batch.js";
import { DraftFile } from "./draft-file.js";
import { encodeRecord, recordWords } from "./format.js";
import type { Part, Writer } from "./types.js";

function* encoded(owned: Iterable<number>, piece: (index: number) => readonly Part[]): Generator<Pending> {
  for (const index of owned) {
    const parts = piece(index);
    yield { index, length: recordWords(parts), fill: (record) => encodeRecord(parts, record) };
  }
}

class FileWriter implements Writer {
  constructor(
    private readonly job: Job,
    private readonly file: DraftFile | undefined,
    private readonly batcher: Batcher,
    private readonly prefix: string,
  ) {}

  put(name: string, value: unknown): void {
    orRefuse(this.job, () => this.file!.appendValue(this.prefix + name, value));
  }

  putPieces(name: string, owned: Iterable<number>, piece: (index: number) => readonly Part[]): void {
    const { job, file } = this;
    const records = encoded(owned, piece);
    for (let isDone = false; !isDone;) {
      const batches = job.gather(job.thread === 0 ? this.batcher.next(records) : undefined);
      orRefuse(job, () => {
        for (const batch of batches!) file!.append(this.prefix + name, batch!.indices, batch!.lengths, batch!.records);
      });
      isDone = job.broadcast(batches?.every((batch) => batch!.indices.length === 0));
    }
  }

  section(name: string): Writer {
    return new FileWriter(this.job, this.file, this.batcher, `${this.prefix}${name}/`);
  }
}

/** The file appears whole or not at all. */
export function writeStored(job: Job, path: string, write: (writer: Writer) => void): void {
  const file = orRefuse(job, () => new DraftFile(path));
  try {
    write(new FileWriter(job, file, new Batcher(job.ranks), ""));
    orRefuse(job, () => file!.commit());
  } finally {
    file?.discard();
  }
}

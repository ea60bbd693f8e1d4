import type { Readable } from "node:stream";
import crc from "crc-32";
import yauzl from "yauzl";
import { InputError } from "../errors.js";
import { requireMemory } from "../limits.js";
import { ByteSource } from "./source.js";

/** A zip archive has its directory at the end, so one that is no plain file is first gathered in memory. */
const GATHER_LIMIT = 2 ** 31 - 1;

function damaged(name: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  return new InputError(`${name}: the zip archive is damaged or cut short (${(error as Error).message})`);
}

async function gather(source: ByteSource): Promise<Buffer> {
  const parts: Buffer[] = [];
  let length = 0;
  for await (const chunk of source.read()) {
    length += chunk.length;
    if (length > GATHER_LIMIT) {
      throw new InputError(`${source.name}: a zip archive in a pipe is past the limit of 2 GiB. Give it as a file`);
    }
    requireMemory(source.name, length, "the zip archive");
    parts.push(Buffer.from(chunk));
  }
  return Buffer.concat(parts);
}

export class ZipArchive {
  private readonly opened: Readable[] = [];

  private constructor(
    readonly name: string,
    private readonly file: yauzl.ZipFile,
    private readonly entries: ReadonlyMap<string, yauzl.Entry>,
  ) {}

  /** `path` is given where `source` is the whole of a regular file. */
  static async open(source: ByteSource, path?: string): Promise<ZipArchive> {
    const options = { autoClose: false };
    let file: yauzl.ZipFile | undefined;
    try {
      file = await (path ? yauzl.openPromise(path, options) : yauzl.fromBufferPromise(await gather(source), options));
      const entries = new Map<string, yauzl.Entry>();
      for await (const entry of file.eachEntry()) if (!entry.fileName.endsWith("/")) entries.set(entry.fileName, entry);
      return new ZipArchive(source.name, file, entries);
    } catch (error) {
      file?.close();
      throw damaged(source.name, error);
    }
  }

  get members(): string[] {
    return [...this.entries.keys()];
  }

  async open(member: string): Promise<ByteSource> {
    const entry = this.entries.get(member);
    if (!entry) throw new InputError(`${this.name}: the archive lacks its member ${member}`);
    const name = `${this.name}:${member}`;
    try {
      const stream = await this.file.openReadStreamPromise(entry);
      // An error that comes before the first read is kept by the stream, and is thrown by that read.
      this.opened.push(stream.on("error", () => undefined));
      return new ByteSource(name, verified(name, stream, entry.crc32));
    } catch (error) {
      throw damaged(name, error);
    }
  }

  close(): void {
    for (const stream of this.opened) stream.destroy();
    this.file.close();
  }
}

async function* verified(name: string, chunks: AsyncIterable<Buffer>, expected: number): AsyncGenerator<Buffer> {
  let checksum = 0;
  try {
    for await (const chunk of chunks) {
      checksum = crc.buf(chunk, checksum);
      yield chunk;
    }
    if (checksum >>> 0 !== expected) throw new Error("wrong checksum");
  } catch (error) {
    throw damaged(name, error);
  }
}

import { Readable } from "node:stream";
import yazl from "yazl";
import type { Chunks } from "./output-file.js";

/** The chunks of a member must not be reused. */
export function zipChunks(members: Readonly<Record<string, Iterable<Uint8Array>>>): Chunks {
  const zip = new yazl.ZipFile();
  const output = zip.outputStream as Readable;
  zip.on("error", (error: Error) => output.destroy(error));
  for (const [name, chunks] of Object.entries(members)) {
    // A fixed date, so that the same matrix gives the same file.
    const options = { mtime: new Date(1980, 0, 1), forceDosTimestamp: true };
    zip.addReadStream(Readable.from(chunks, { objectMode: false }), name, options);
  }
  zip.end();
  return output;
}

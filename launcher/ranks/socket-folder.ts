/** The folder, open to this user alone, that holds the sockets of a job. */
import { tmpdir } from "node:os";
import { resolve } from "node:path";
import { JobError } from "../system/job-error.js";
import type { Leftovers } from "../system/leftovers.js";

/** A socket's path has at most 103 bytes on macOS and 107 on Linux, and ours add 25 to their parent's. */
const MAX_PARENT_BYTES = 78;

export function createSocketFolder(leftovers: Leftovers): string {
  const preferred = resolve(tmpdir());
  const parent = Buffer.byteLength(preferred) <= MAX_PARENT_BYTES ? preferred : "/tmp";
  try {
    return leftovers.makeFolder(parent, "spandrel-");
  } catch (error) {
    throw new JobError(`cannot make a folder for the ranks' sockets (${(error as Error).message}); set TMPDIR`, 0);
  }
}

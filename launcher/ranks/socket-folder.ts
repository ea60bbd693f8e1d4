/** The folder, open to this user alone, that holds the sockets of a job. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { JobError } from "../job-error.js";

/** A socket's path has at most 103 bytes on macOS and 107 on Linux, and ours add 19 to their parent's. */
const MAX_PARENT_BYTES = 80;

export function createSocketFolder(): string {
  const preferred = resolve(tmpdir());
  const parent = Buffer.byteLength(preferred) <= MAX_PARENT_BYTES ? preferred : "/tmp";
  try {
    return mkdtempSync(join(parent, "spandrel-"));
  } catch (error) {
    throw new JobError(`cannot make a folder for the ranks' sockets (${(error as Error).message}); set TMPDIR`, 0);
  }
}

export function removeSocketFolder(folder: string | undefined): void {
  // The retries are for a rank that is still starting, and binds its socket meanwhile.
  if (folder !== undefined) rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}

import { statSync } from "node:fs";

/** Equal on two hosts only for one file on a shared file system. */
export function fileIdentity(path: string): string | undefined {
  try {
    const status = statSync(path, { bigint: true });
    return status.isFile() ? [status.ino, status.size, status.mtimeNs, status.ctimeNs].join() : undefined;
  } catch {
    return undefined;
  }
}

import { existsSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";

/** Returns who took part. Given a path, the last rank kills itself unless a file there shows that it once did. */
export default function census(job, [label, marker]) {
  if (marker !== undefined && job.rank === job.ranks - 1 && job.thread === 0 && !existsSync(marker)) {
    writeFileSync(marker, "");
    process.kill(process.pid, "SIGKILL");
  }
  const { SPANDREL_SECRET: secret } = process.env;
  return job.gather({ label, host: hostname(), threads: job.threads, uid: process.getuid(), secret });
}

import { appendFileSync, readFileSync } from "node:fs";

/** Notes each attempt in a file. In the first `failures` of them, rank 1 dies or throws. */
export default function flaky(job, [file, failures, how]) {
  if (job.rank === 1) {
    appendFileSync(file, "x");
    if (readFileSync(file).length <= Number(failures)) {
      if (how === "throw") throw new Error("boom");
      process.kill(process.pid, "SIGKILL");
    }
  }
  job.barrier();
}

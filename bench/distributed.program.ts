import { existsSync, readdirSync, readlinkSync } from "node:fs";
import solveFiles, { type SolveResult } from "../launcher/solve/program.js";
import type { Job } from "../runtime/index.js";

export interface Outcome {
  readonly result?: SolveResult;
  /** Over the ranks. */
  readonly sockets: { readonly mean: number; readonly most: number };
}

/** Not a number without Linux's /proc. */
function countSockets(): number {
  const folder = "/proc/self/fd";
  if (!existsSync(folder)) return NaN;
  const links = readdirSync(folder).map((name) => `${folder}/${name}`);
  return links.filter((link) => existsSync(link) && readlinkSync(link).startsWith("socket:")).length;
}

/** `spandrel solve` on a matrix; without one, nothing at all. */
export default async function (job: Job, { matrix }: { matrix?: string }): Promise<Outcome> {
  const result = matrix === undefined ? undefined : await solveFiles(job, { matrix });
  const sockets = Float64Array.of(countSockets());
  return {
    result,
    sockets: { mean: job.allReduce(sockets, "sum")[0] / job.ranks, most: job.allReduce(sockets, "max")[0] },
  };
}

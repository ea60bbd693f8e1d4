/**
 * LoRaSp's iterations and time against N, on the three equations of Chen et al. (5.1), with their fixed ranks and with a
 * tolerance. The peer is spaND with its defaults. One thread each.
 */
import type { Report } from "../solvers/common/report.js";
import { spandrel } from "./command.support.js";
import { rounded, solverSeconds } from "./figures.support.js";

const EQUATIONS = [
  { problem: "poisson3d", rank: 8, rtol: 1e-12, sides: [32, 48, 64, 96] },
  { problem: "contrast3d,width=4", rank: 16, rtol: 1e-12, sides: [32, 48, 64, 96] },
  { problem: "helmholtz3d,ppw=32", rank: 32, rtol: 1e-3, sides: [32, 48, 64] },
] as const;

function solve(problem: string, flags: readonly string[]): Report {
  return JSON.parse(spandrel("solve", `gallery:${problem}`, ...flags, "--threads", "1", "--json")) as Report;
}

function measure({ problem, rank, rtol, sides }: (typeof EQUATIONS)[number]): void {
  const rows = sides.flatMap((n) => {
    const run = (...flags: string[]): Report => solve(`${problem},n=${n}`, [...flags, "--rtol", `${rtol}`]);
    const peer = run();
    return [`--max-rank ${rank}`, "--tol 0.01"].map((truncation) => {
      const ours = run("--method", "lorasp", ...truncation.split(" "));
      return {
        n,
        truncation,
        status: ours.status,
        factorizations: ours.steps.map((step) => step.factorization).join(", "),
        iterations: ours.iterations,
        "largest rank": Math.max(...ours.levels.map((level) => level.largestInterface)),
        "entries / N": Math.round(ours.factorEntries / ours.rows),
        seconds: rounded(solverSeconds(ours)),
        "µs / N": rounded((1e6 * solverSeconds(ours)) / ours.rows),
        "time / spaND": rounded(solverSeconds(ours) / solverSeconds(peer)),
        "memory / spaND": rounded(ours.ranks[0].peakBytes / peer.ranks[0].peakBytes),
      };
    });
  });
  console.log(`${problem}, to a residual of ${rtol}`);
  console.table(rows);
}

export default function (): Promise<void> {
  EQUATIONS.forEach(measure);
  return Promise.resolve();
}

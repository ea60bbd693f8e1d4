/**
 * Forecasts from a one-thread trace against real runs on two cores, and then on to 1,024 simulated cores. The matrices
 * come from files, since on several ranks a gallery problem is partitioned in place, which is another program.
 */
import { join } from "node:path";
import type { Summary } from "../trace/analysis/report.js";
import { spandrel, writeProblem } from "./command.support.js";
import { withFolder } from "./folder.support.js";

const PROBLEMS = ["poisson2d,n=1024", "poisson3d,n=72"];

function layoutOf(ranks: number, threads: number): string[] {
  return ["--ranks", String(ranks), "--threads", String(threads)];
}

function summaryOf(folder: string, ...flags: string[]): Summary {
  return JSON.parse(spandrel("trace", folder, ...flags, "--json")) as Summary;
}

export default function forecastAccuracy(): Promise<void> {
  return withFolder(async (folder) => {
    const [alone, together] = ["alone", "together"].map((name) => join(folder, name));
    for (const problem of PROBLEMS) {
      const { matrix, coordinates } = await writeProblem(problem, folder);
      const file = [matrix, "--coords", coordinates];
      spandrel("solve", ...file, ...layoutOf(1, 1), "--trace", alone);
      console.log(`${problem}\n${spandrel("trace", alone, "--simulate")}`);

      const runs: [label: string, input: string[], layout: string[]][] = [
        ["two threads", file, layoutOf(1, 2)],
        ["two ranks", file, layoutOf(2, 1)],
        ["two ranks, in place", [`gallery:${problem}`], layoutOf(2, 1)],
      ];
      for (const [label, input, layout] of runs) {
        spandrel("solve", ...input, ...layout, "--trace", together);
        const predicted = summaryOf(alone, "--simulate", ...layout).forecast!.predictions[0].seconds;
        const real = summaryOf(together).seconds;
        const error = (100 * (predicted / real - 1)).toFixed(0);
        console.log(`${label}: forecast ${predicted.toFixed(2)} s, real ${real.toFixed(2)} s, error ${error} %`);
      }
      console.log();
    }
  });
}

/** Forecasts from a one-thread trace against real runs on two cores, and then on to 1,024 simulated cores. */
import { join } from "node:path";
import type { Summary } from "../trace/analysis/report.js";
import { spandrel, writeProblem } from "./command.support.js";
import { withFolder } from "./folder.support.js";

const PROBLEMS = ["poisson2d,n=1024", "poisson3d,n=72"];
const TURNS = 5;

function layoutOf(ranks: number, threads: number): string[] {
  return ["--ranks", String(ranks), "--threads", String(threads)];
}

function summaryOf(folder: string, ...flags: string[]): Summary {
  return JSON.parse(spandrel("trace", folder, ...flags, "--json")) as Summary;
}

interface Recording {
  folder: string;
  seconds: number;
}

/** The fastest trace of each solve. They take turns, so that a slow spell of the machine does not pass for an error. */
function fastestTraces(solves: string[][], parent: string): Recording[] {
  const fastest = solves.map(() => ({ folder: "", seconds: Infinity }));
  for (let turn = 0; turn < TURNS; turn++) {
    for (const [i, args] of solves.entries()) {
      const folder = join(parent, `trace-${i}-${turn}`);
      spandrel("solve", ...args, "--trace", folder);
      const { seconds } = summaryOf(folder);
      if (seconds < fastest[i].seconds) fastest[i] = { folder, seconds };
    }
  }
  return fastest;
}

export default function forecastAccuracy(): Promise<void> {
  return withFolder(async (folder) => {
    for (const problem of PROBLEMS) {
      const { matrix, coordinates } = await writeProblem(problem, folder);
      const file = [matrix, "--coords", coordinates];
      const runs = [
        { label: "two threads", layout: layoutOf(1, 2) },
        { label: "two ranks", layout: layoutOf(2, 1) },
      ];
      const solves = [[...file, ...layoutOf(1, 1)], ...runs.map(({ layout }) => [...file, ...layout])];
      const [alone, ...together] = fastestTraces(solves, folder);
      console.log(`${problem}\n${spandrel("trace", alone.folder, "--simulate")}`);

      for (const [i, { label, layout }] of runs.entries()) {
        const predicted = summaryOf(alone.folder, "--simulate", ...layout).forecast!.predictions[0].seconds;
        const real = together[i].seconds;
        const error = (100 * (predicted / real - 1)).toFixed(0);
        console.log(`${label}: forecast ${predicted.toFixed(2)} s, real ${real.toFixed(2)} s, error ${error} %`);
      }
      console.log();
    }
  });
}

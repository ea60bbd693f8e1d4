/** Forecasts from a one-thread trace against real runs on two cores, and then on to 1,024 simulated cores. */
import { join } from "node:path";
import type { Summary } from "../trace/analysis/report.js";
import { spandrel, withFolder } from "./trace.support.js";

const PROBLEMS = ["gallery:poisson2d,n=1024", "gallery:poisson3d,n=80"];

function record(folder: string, problem: string, layout: string[]): Summary {
  spandrel("solve", problem, ...layout, "--trace", folder);
  return JSON.parse(spandrel("trace", folder, "--json")) as Summary;
}

export default function forecastAccuracy(): Promise<void> {
  return withFolder((folder) => {
    const [alone, together] = [join(folder, "alone"), join(folder, "together")];
    for (const problem of PROBLEMS) {
      record(alone, problem, ["--threads", "1"]);
      console.log(`${spandrel("trace", alone, "--simulate")}`);
      for (const [ranks, threads] of [
        ["1", "2"],
        ["2", "1"],
      ]) {
        const layout = ["--ranks", ranks, "--threads", threads];
        const { forecast } = JSON.parse(spandrel("trace", alone, "--simulate", ...layout, "--json")) as Summary;
        const [predicted, real] = [forecast!.predictions[0].seconds, record(together, problem, layout).seconds];
        const error = (100 * (predicted / real - 1)).toFixed(0);
        console.log(
          `${ranks} x ${threads}: forecast ${predicted.toFixed(2)} s, real ${real.toFixed(2)} s, error ${error} %`,
        );
      }
      console.log();
    }
  });
}

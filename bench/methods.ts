/** The four sparse methods for square matrices, with their defaults, on the same problems. One thread each. */
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { isSolved, type Report } from "../solvers/report.js";

const CLI = fileURLToPath(new URL("../launcher/cli.js", import.meta.url));
const METHODS = ["auto", "spand", "sgf", "hif", "lorasp"];
const PROBLEMS = [
  "poisson3d,n=48",
  "contrast3d,n=48",
  "slab,n=100",
  "beam,n=12",
  "biharmonic2d,n=256",
  "advection2d,n=400",
  "helmholtz2d,n=400",
];
const MOST_ITERATIONS = 200;

function run(problem: string, method: string): string {
  const flags = ["--method", method, "--max-iterations", `${MOST_ITERATIONS}`, "--threads", "1", "--json"];
  const { stdout, stderr } = spawnSync(process.execPath, [CLI, "solve", `gallery:${problem}`, ...flags], {
    encoding: "utf8",
  });
  if (!stdout) throw new Error(`${method} failed on ${problem}: ${stderr}`);
  const { status, iterations, seconds, factorEntries, rows } = JSON.parse(stdout) as Report;
  if (!isSolved(status)) return "fails";
  const time = seconds.partition + seconds.factor + seconds.solve;
  return `${iterations} / ${Math.round(factorEntries / rows)} / ${time.toFixed(1)}`;
}

export function compare(problem: string): Record<string, string> {
  return Object.fromEntries(METHODS.map((method) => [method, run(problem, method)]));
}

export default function (): Promise<void> {
  console.log("iterations to 1e-10 / entries of the factor per unknown / seconds");
  console.table(Object.fromEntries(PROBLEMS.map((problem) => [problem, compare(problem)])));
  return Promise.resolve();
}

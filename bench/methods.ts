/** The four sparse methods for square matrices, with their defaults, on the same problems. One thread, the better of two runs. */
import { spawnSync } from "node:child_process";
import { isSolved, type Report } from "../solvers/common/report.js";
import { CLI } from "./command.support.js";
import { solverSeconds } from "./figures.support.js";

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
const TURNS = 2;

function run(problem: string, method: string): Report {
  const flags = ["--method", method, "--max-iterations", `${MOST_ITERATIONS}`, "--threads", "1", "--json"];
  const { stdout, stderr } = spawnSync(process.execPath, [CLI, "solve", `gallery:${problem}`, ...flags], {
    encoding: "utf8",
  });
  if (!stdout) throw new Error(`${method} failed on ${problem}: ${stderr}`);
  return JSON.parse(stdout) as Report;
}

function measure(problem: string, method: string): string {
  const first = run(problem, method);
  if (!isSolved(first.status)) return "fails";
  const turns = [first, ...Array.from({ length: TURNS - 1 }, () => run(problem, method))];
  const time = Math.min(...turns.map(solverSeconds));
  return `${first.iterations} / ${Math.round(first.factorEntries / first.rows)} / ${time.toFixed(1)}`;
}

function compare(problem: string): Record<string, string> {
  return Object.fromEntries(METHODS.map((method) => [method, measure(problem, method)]));
}

export default function (): Promise<void> {
  console.log("iterations to 1e-10 / entries of the factor per unknown / seconds");
  console.table(Object.fromEntries(PROBLEMS.map((problem) => [problem, compare(problem)])));
  return Promise.resolve();
}

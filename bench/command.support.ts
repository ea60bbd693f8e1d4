/** Times `spandrel solve` as a user runs it: in a fresh process, from files. */
import { execFile, execFileSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { writeMarket } from "../matrix/files/write.js";
import { buildProblem } from "../matrix/gallery/index.js";
import type { Report } from "../solvers/common/report.js";
import { solverSeconds } from "./figures.support.js";

export const CLI = fileURLToPath(new URL("../launcher/cli.js", import.meta.url));

/** What the command prints. */
export function spandrel(...args: string[]): string {
  return execFileSync(process.execPath, [CLI, ...args], { encoding: "utf8", maxBuffer: Infinity });
}

export interface Cost {
  /** Partition, factor and solve. */
  readonly seconds: number;
  /** The peak resident size of the largest process. */
  readonly bytes: number;
  readonly iterations: number;
}

export interface CommandCost extends Cost {
  /** From start to exit. */
  readonly wallSeconds: number;
}

/** `wrapper` is a command to run it under. */
export async function timeSolve(args: readonly string[], wrapper: readonly string[] = []): Promise<CommandCost> {
  const started = performance.now();
  const [command, ...rest] = [...wrapper, process.execPath, CLI, "solve", ...args, "--json"];
  const { stdout } = await promisify(execFile)(command, rest);
  const report = JSON.parse(stdout) as Report;
  const bytes = Math.max(...report.ranks.map((rank) => rank.peakBytes));
  const wallSeconds = (performance.now() - started) / 1000;
  return { seconds: solverSeconds(report), wallSeconds, bytes, iterations: report.iterations };
}

/** Runs the contenders in turns, so that a slow spell of the machine hits all, and keeps each one's fastest run. */
export async function bestInTurns<C extends Cost>(turns: number, contenders: (() => C | Promise<C>)[]): Promise<C[]> {
  const best: C[] = [];
  for (let turn = 0; turn < turns; turn++) {
    for (const [i, contender] of contenders.entries()) {
      const cost = await contender();
      if (turn === 0 || cost.seconds < best[i].seconds) best[i] = cost;
    }
  }
  return best;
}

export async function writeProblem(problem: string, folder: string): Promise<{ matrix: string; coordinates: string }> {
  const paths = { matrix: join(folder, "a.mtx"), coordinates: join(folder, "xyz.mtx") };
  const { matrix, coordinates } = buildProblem(`gallery:${problem}`);
  await writeMarket(paths.matrix, matrix);
  await writeMarket(paths.coordinates, coordinates!);
  return paths;
}

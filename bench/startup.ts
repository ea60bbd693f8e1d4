/** A whole run on a small file, from start to exit. */
import { execFileSync } from "node:child_process";
import { bestInTurns, CLI, writeProblem, type Cost } from "./command.support.js";
import { rounded } from "./figures.support.js";
import { withFolder } from "./folder.support.js";

function wallTime(args: string[]): Cost {
  const started = performance.now();
  execFileSync(process.execPath, args);
  return { seconds: (performance.now() - started) / 1000, bytes: 0, iterations: 0 };
}

export default async function (): Promise<void> {
  await withFolder(async (folder) => {
    const { matrix } = await writeProblem("poisson2d,n=20", folder);
    const [bare, ours] = await bestInTurns(10, [() => wallTime(["-e", "0"]), () => wallTime([CLI, "solve", matrix])]);
    console.table([
      {
        problem: "400 unknowns",
        seconds: rounded(ours.seconds),
        "over node -e 0": rounded(ours.seconds / bare.seconds),
      },
    ]);
  });
}

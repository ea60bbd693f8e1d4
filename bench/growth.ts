/** The cost per unknown as a problem grows, and at the other end, a whole run on a small file. */
import { execFileSync } from "node:child_process";
import { bestInTurns, CLI, timeSolve, writeProblem, type Cost } from "./command.support.js";
import { rounded } from "./figures.support.js";
import { withFolder } from "./folder.support.js";

const SERIES = [
  { name: "poisson2d", dimensions: 2, sides: [1000, 3163] },
  { name: "poisson3d", dimensions: 3, sides: [64, 100, 160] },
];

async function growth({ name, dimensions, sides }: (typeof SERIES)[number]): Promise<object[]> {
  const costs = await bestInTurns(
    1,
    sides.map((n) => () => timeSolve([`gallery:${name},n=${n}`, "--threads", "1"])),
  );
  return costs.map(({ seconds, bytes, iterations }, i) => {
    const size = (sides[i] / sides[0]) ** dimensions;
    return {
      problem: `${name},n=${sides[i]}`,
      iterations,
      seconds: rounded(seconds),
      GiB: rounded(bytes / 2 ** 30),
      "time per unknown": rounded(seconds / costs[0].seconds / size),
      "memory per unknown": rounded(bytes / costs[0].bytes / size),
    };
  });
}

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
  for (const series of SERIES) console.table(await growth(series));
}

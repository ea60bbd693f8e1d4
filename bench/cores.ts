/**
 * The gain from a second core, in a fresh process. Two separate solves side by side show what the machine allows: they
 * share its memory, and each has a compiler at work, as each thread has. A cell has the speed-up of partition, factor
 * and solve, and then of the whole command.
 */
import { bestInTurns, timeSolve, writeProblem, type CommandCost } from "./command.support.js";
import { rounded } from "./figures.support.js";
import { withFolder } from "./folder.support.js";

const TURNS = 3;

export default function (): Promise<void> {
  return withFolder(async (folder) => {
    const rows = [];
    for (const problem of ["poisson2d,n=1024", "poisson3d,n=64", "poisson3d,n=100"]) {
      const { matrix, coordinates } = await writeProblem(problem, folder);
      const on = (ranks: number, threads: number) => (): Promise<CommandCost> =>
        timeSolve([matrix, "--coords", coordinates, "--ranks", `${ranks}`, "--threads", `${threads}`]);
      const sideBySide = async (): Promise<CommandCost> => {
        const [a, b] = await Promise.all([on(1, 1)(), on(1, 1)()]);
        return { ...a, seconds: (a.seconds + b.seconds) / 4, wallSeconds: (a.wallSeconds + b.wallSeconds) / 4 };
      };
      const [alone, ...others] = await bestInTurns(TURNS, [on(1, 1), on(1, 2), on(2, 1), sideBySide]);
      const [threads, ranks, apart] = others.map(
        ({ seconds, wallSeconds }) =>
          `${rounded(alone.seconds / seconds)} / ${rounded(alone.wallSeconds / wallSeconds)}`,
      );
      rows.push({
        problem,
        seconds: rounded(alone.seconds),
        "2 threads": threads,
        "2 ranks": ranks,
        "2 solves": apart,
      });
    }
    console.table(rows);
  });
}

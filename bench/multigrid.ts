/** `spandrel solve` with its defaults, as ratios to hypre's BoomerAMG with CG. One thread each, one run. */
import { timeSolve, writeProblem } from "./command.support.js";
import { rounded } from "./figures.support.js";
import { runPeer, withPeer } from "./peer.support.js";
import { plotBars } from "./plot.support.js";

const PROBLEMS = [
  "poisson2d,n=1024",
  "contrast2d,n=1024",
  "poisson3d,n=64",
  "slab,n=160",
  "biharmonic2d,n=512",
  "beam,n=16",
];

export default function (): Promise<void> {
  return withPeer("multigrid", ["cholmod", "HYPRE"], async (program, folder) => {
    const rows = [];
    for (const problem of PROBLEMS) {
      const { matrix, coordinates } = await writeProblem(problem, folder);
      const ours = await timeSolve([matrix, "--threads", "1", "--coords", coordinates]);
      const [seconds, bytes, iterations, converged] = runPeer(program, [matrix]);
      const [time, memory] = [ours.seconds / seconds, ours.bytes / bytes].map(rounded);
      rows.push({ problem, "BoomerAMG's iterations": iterations, converged: converged === 1, time, memory });
    }
    console.table(rows);
    await plotBars("against-multigrid", {
      title: "spandrel over BoomerAMG; past the line, multigrid wins",
      series: ["time", "memory"],
      rows: rows.map(({ problem, converged, time, memory }) => ({
        label: converged ? problem : `${problem} (BoomerAMG gave up)`,
        values: [time, memory],
      })),
    });
  });
}

/** `spandrel solve` with its defaults, as ratios to SuiteSparse. One thread each, in turns, the better of two runs. */
import { bestInTurns, timeSolve, writeProblem, type Cost } from "./command.support.js";
import { rounded } from "./figures.support.js";
import { runPeer, withPeer } from "./peer.support.js";
import { plotBars } from "./plot.support.js";

const TURNS = 2;
/** Each runs with coordinates, without, or both. */
const RACES: readonly [problem: string, solver: string, withCoordinates: readonly boolean[]][] = [
  ["poisson2d,n=1024", "CHOLMOD", [true, false]],
  ["contrast2d,n=1024", "CHOLMOD", [true]],
  ["poisson3d,n=64", "CHOLMOD", [true, false]],
  ["slab,n=160", "CHOLMOD", [false]],
  ["beam,n=24", "CHOLMOD", [true]],
  ["biharmonic2d,n=512", "CHOLMOD", [true]],
  ["advection2d,n=512", "UMFPACK", [true]],
  ["helmholtz2d,n=512", "UMFPACK", [true]],
  ["invpoisson2d,n=512", "SPQR", [true]],
  ["poisson2d,n=128", "CHOLMOD", [true]],
];

export default function (): Promise<void> {
  return withPeer("solvers", ["cholmod", "umfpack", "spqr"], async (program, folder) => {
    const rows = [];
    for (const [name, solver, variants] of RACES) {
      const { matrix, coordinates } = await writeProblem(name, folder);
      const timePeer = (): Cost => {
        const [seconds, bytes] = runPeer(program, [solver.toLowerCase(), matrix]);
        return { seconds, bytes, iterations: 0 };
      };
      const ours = variants.map(
        (has) => () => timeSolve([matrix, "--threads", "1", ...(has ? ["--coords", coordinates] : [])]),
      );
      const [peer, ...costs] = await bestInTurns(TURNS, [timePeer, ...ours]);
      for (const [i, { seconds, bytes, iterations }] of costs.entries()) {
        const problem = variants[i] ? name : `${name}, no coordinates`;
        const [time, memory] = [seconds / peer.seconds, bytes / peer.bytes].map(rounded);
        rows.push({ problem, peer: solver, iterations, seconds: rounded(seconds), time, memory });
      }
    }
    console.table(rows);
    await plotBars("against-direct", {
      title: "spandrel over the direct solver; shorter is better",
      series: ["time", "memory"],
      // The small problem's ratios would dwarf the others.
      rows: rows
        .slice(0, -1)
        .map(({ problem, peer, time, memory }) => ({ label: `${problem} (${peer})`, values: [time, memory] })),
    });
  });
}

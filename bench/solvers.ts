/** `spandrel solve` with its defaults, as ratios to SuiteSparse. One thread each, in turns, the better of two runs. */
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildProblem } from "../matrix/gallery/index.js";
import { writeDense, writeSparse } from "../matrix/write.js";
import type { Report } from "../solvers/report.js";
import { rounded, withPeer } from "./peer.support.js";

const CLI = fileURLToPath(new URL("../launcher/cli.js", import.meta.url));
const TURNS = 2;
const RACES: readonly [problem: string, solver: string, withCoordinates: boolean][] = [
  ["poisson2d,n=128", "cholmod", true],
  ["poisson2d,n=1024", "cholmod", true],
  ["poisson2d,n=1024", "cholmod", false],
  ["poisson3d,n=64", "cholmod", true],
  ["poisson3d,n=64", "cholmod", false],
  ["beam,n=20", "cholmod", true],
  ["advection2d,n=512", "umfpack", true],
  ["helmholtz2d,n=512", "umfpack", true],
  ["invpoisson2d,n=512", "spqr", true],
];

// Variables that pin OpenBLAS to older kernels would flatter us.
const PEER_ENVIRONMENT = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("OPENBLAS_"))),
  OPENBLAS_NUM_THREADS: "1",
  OMP_NUM_THREADS: "1",
};

function race(peer: string, solver: string, matrixPath: string, flags: string[]): Record<string, number> {
  const turns = Array.from({ length: TURNS }, () => {
    const command = [CLI, "solve", matrixPath, ...flags, "--threads", "1", "--json"];
    const { seconds, ranks, iterations } = JSON.parse(
      execFileSync(process.execPath, command, { encoding: "utf8" }),
    ) as Report;
    const output = execFileSync(peer, [solver, matrixPath], { encoding: "utf8", env: PEER_ENVIRONMENT });
    const [peerTime, peerBytes] = output.split(" ").map(Number);
    return {
      time: seconds.partition + seconds.factor + seconds.solve,
      bytes: ranks[0].peakBytes,
      peerTime,
      peerBytes,
      iterations,
    };
  });
  const least = (field: keyof (typeof turns)[number]): number => Math.min(...turns.map((turn) => turn[field]));
  return {
    iterations: least("iterations"),
    seconds: rounded(least("time")),
    "time / peer": rounded(least("time") / least("peerTime")),
    "memory / peer": rounded(least("bytes") / least("peerBytes")),
  };
}

export default function (): Promise<void> {
  return withPeer("solvers", ["cholmod", "umfpack", "spqr"], async (peer, folder) => {
    const [matrixPath, coordinatesPath] = [join(folder, "a.mtx"), join(folder, "xyz.mtx")];
    const rows = [];
    for (const [problem, solver, withCoordinates] of RACES) {
      const { matrix, coordinates } = buildProblem(`gallery:${problem}`);
      await writeSparse(matrixPath, matrix);
      await writeDense(coordinatesPath, coordinates!);
      const result = race(peer, solver, matrixPath, withCoordinates ? ["--coords", coordinatesPath] : []);
      rows.push({ problem, coordinates: withCoordinates ? "yes" : "no", peer: solver, ...result });
    }
    console.table(rows);
  });
}

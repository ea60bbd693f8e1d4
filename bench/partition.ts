/** Nested dissection on one thread, as ratios to METIS. Needs a C compiler and CHOLMOD (Debian: libsuitesparse-dev). */
import { execFileSync } from "node:child_process";
import { buildProblem } from "../matrix/gallery/index.js";
import { dissect } from "../partition/dissect/dissect.js";
import type { Loop } from "../partition/graph/types.js";
import { rounded } from "./figures.support.js";
import { withPeer } from "./peer.support.js";

const PROBLEMS = ["poisson2d,n=512", "poisson3d,n=48", "slab,n=100", "biharmonic2d,n=300", "beam,n=14"];
const CELL_SIZE = 1000;

const serial: Loop = {
  once: (make) => make(),
  forEach(_name, count, task) {
    for (let index = 0; index < count; index++) task(index);
  },
};

function compare(peer: string, problem: string, withCoordinates: boolean): Record<string, string | number> {
  const { matrix, coordinates } = buildProblem(`gallery:${problem}`);
  const graph = { vertices: matrix.rows, start: matrix.rowStart, neighbours: matrix.columnIndex };
  const depth = Math.ceil(Math.log2(graph.vertices / CELL_SIZE));
  const before = performance.now();
  const { order } = dissect(serial, graph, { depth, coordinates: withCoordinates ? coordinates : undefined });
  const seconds = (performance.now() - before) / 1000;

  const arrays = [Int32Array.of(graph.vertices), graph.start, graph.neighbours.subarray(0, graph.start.at(-1)), order];
  const input = Buffer.concat(arrays.map((array) => new Uint8Array(array.buffer, array.byteOffset, array.byteLength)));
  const output = execFileSync(peer, { input, encoding: "utf8" });
  const [fill, flops, peerFill, peerFlops, peerSeconds] = output.split(" ").map(Number);
  return {
    problem,
    coordinates: withCoordinates ? "yes" : "no",
    seconds: rounded(seconds),
    "time / METIS": rounded(seconds / peerSeconds),
    "fill / METIS": rounded(fill / peerFill),
    "flops / METIS": rounded(flops / peerFlops),
  };
}

export default function (): Promise<void> {
  return withPeer("partition", ["cholmod"], (peer) =>
    console.table(PROBLEMS.flatMap((problem) => [compare(peer, problem, true), compare(peer, problem, false)])),
  );
}

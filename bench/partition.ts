/**
 * Nested dissection on one thread, as ratios to METIS. Needs a C compiler and CHOLMOD (Debian: libsuitesparse-dev).
 * MATRICES may name files of symmetric matrices, apart by commas, to be taken in place of the gallery's.
 */
import { execFileSync } from "node:child_process";
import { basename } from "node:path";
import { readSystem } from "../matrix/files/read.js";
import { buildProblem } from "../matrix/gallery/index.js";
import type { DenseMatrix, SparseMatrix } from "../matrix/types.js";
import { dissectDistributed } from "../partition/distributed/patch.js";
import { placeInteriors, type Spots } from "../partition/distributed/placement.js";
import { noHalo } from "../partition/exchange/halo.js";
import { alone, SERIAL } from "../partition/exchange/team.js";
import { chooseDepth } from "../solvers/sparse/factor/depth.js";
import { rounded } from "./figures.support.js";
import { withPeer } from "./peer.support.js";

const PROBLEMS = ["poisson2d,n=512", "poisson3d,n=48", "slab,n=100", "biharmonic2d,n=300", "beam,n=14"];

const serial = alone(SERIAL);

/** The cells first, and then the separators from the bottom up. */
function orderOf(spots: Spots, depth: number): Int32Array {
  const nodeOf = (v: number): number => (spots[2 * v] < 0 ? ~spots[2 * v] : 2 ** depth + spots[2 * v]);
  const vertices = Int32Array.from({ length: spots.length / 2 }, (_, v) => v);
  return vertices.sort((u, v) => nodeOf(v) - nodeOf(u) || spots[2 * u + 1] - spots[2 * v + 1]);
}

function compare(
  peer: string,
  problem: string,
  matrix: SparseMatrix,
  coordinates?: DenseMatrix,
): Record<string, string | number> {
  const graph = { vertices: matrix.rows, start: matrix.rowStart, neighbours: matrix.columnIndex };
  const { depth } = chooseDepth(graph.vertices, { entries: graph.start[graph.vertices] });
  const before = performance.now();
  const patch = dissectDistributed(serial, { graph, halo: noHalo(graph.vertices), coordinates }, { depth });
  const spots = patch.toOwners(placeInteriors(serial, patch));
  const seconds = (performance.now() - before) / 1000;

  const arrays = [
    Int32Array.of(graph.vertices),
    graph.start,
    graph.neighbours.subarray(0, graph.start.at(-1)),
    orderOf(spots, depth),
  ];
  const input = Buffer.concat(arrays.map((array) => new Uint8Array(array.buffer, array.byteOffset, array.byteLength)));
  const output = execFileSync(peer, { input, encoding: "utf8" });
  const [fill, flops, peerFill, peerFlops, peerSeconds] = output.split(" ").map(Number);
  return {
    problem,
    coordinates: coordinates ? "yes" : "no",
    seconds: rounded(seconds),
    "time / METIS": rounded(seconds / peerSeconds),
    "fill / METIS": rounded(fill / peerFill),
    "flops / METIS": rounded(flops / peerFlops),
  };
}

export default async function (): Promise<void> {
  const files = process.env.MATRICES?.split(",") ?? [];
  const systems = await Promise.all(files.map((file) => readSystem(file)));
  await withPeer("partition", ["cholmod"], (peer) => {
    if (files.length > 0)
      return console.table(systems.map(({ matrix }, k) => compare(peer, basename(files[k]), matrix)));
    console.table(
      PROBLEMS.flatMap((problem) => {
        const { matrix, coordinates } = buildProblem(`gallery:${problem}`);
        return [compare(peer, problem, matrix, coordinates), compare(peer, problem, matrix)];
      }),
    );
  });
}

/** The kernels through their JavaScript calls, against OpenBLAS on one thread; and `sweep`, against memory. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { bindKernels, prepareKernels, type Kernels } from "../kernels/index.js";
import { CASES, flopsOf, timeCase } from "./kernels/cases.js";
import { FRONTS, measureSweeps } from "./kernels/sweeps.js";

const PEER_SOURCE = fileURLToPath(new URL("../../bench/kernels/peer.c", import.meta.url));

type Peer = (...words: (string | number)[]) => string;

function buildPeer(folder: string): Peer | undefined {
  const program = join(folder, "peer");
  try {
    execFileSync("cc", ["-O2", PEER_SOURCE, "-o", program, "-lopenblas"], { stdio: "pipe" });
  } catch {
    return undefined;
  }
  // These variables would pin OpenBLAS to the kernels of an older processor.
  const env = { ...process.env, OPENBLAS_NUM_THREADS: "1", OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined };
  return (...words) => execFileSync(program, words.map(String), { env, encoding: "utf8" }).trim();
}

function printRow(label: string, cells: string[]): void {
  console.log(label.padEnd(32) + cells.map((cell) => cell.padStart(12)).join(""));
}

function compareDense(kernels: Kernels, words: Float64Array, peer: Peer | undefined): void {
  console.log(`${kernels.name} against ${peer?.() ?? "nothing: install OpenBLAS and its headers to compare"}\n`);
  printRow("kernel, m x n, k", ["µs", "GFLOP/s", "OpenBLAS", "speed ratio"]);
  for (const trial of CASES) {
    const [kernel, form, m, n, k] = trial;
    let [ours, theirs] = [Infinity, Infinity];
    // In turns, so that a slow spell of the machine does not fall on one side alone.
    for (let round = 0; round < 3; round++) {
      ours = Math.min(ours, timeCase(kernels, words, trial));
      if (peer !== undefined) theirs = Math.min(theirs, Number(peer(...trial)));
    }
    const rate = (seconds: number): string => (flopsOf(trial) / seconds / 1e9).toFixed(1);
    const comparison = peer === undefined ? [] : [rate(theirs), (theirs / ours).toFixed(2)];
    printRow(`${kernel} ${form}, ${m} x ${n}, ${k}`, [(1e6 * ours).toFixed(2), rate(ours), ...comparison]);
  }
}

function compareSweeps(kernels: Kernels, words: Float64Array): void {
  printRow("sweep: size, border; GB/s", ["forward", "backward", "plain read"]);
  for (const fronts of FRONTS) {
    const speeds = Object.values(measureSweeps(kernels, words, fronts)).map((speed) => (speed / 1e9).toFixed(1));
    printRow(`${fronts.sizes.join("-")}, ${fronts.borders.join("-")}`, speeds);
  }
}

export default async function benchKernels(): Promise<void> {
  const { warning } = await prepareKernels();
  if (warning !== undefined) console.warn(warning);
  const words = new Float64Array(new SharedArrayBuffer(8 * 2 ** 26));
  const kernels = bindKernels(words);
  const folder = mkdtempSync(join(tmpdir(), "spandrel-peer-"));
  try {
    compareDense(kernels, words, buildPeer(folder));
  } finally {
    rmSync(folder, { recursive: true });
  }
  console.log();
  compareSweeps(kernels, words);
}

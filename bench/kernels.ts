/** The kernels through their JavaScript calls, against OpenBLAS on one thread; and `sweep`, against memory. */
import { bindKernels, prepareKernels, type Kernels } from "../kernels/index.js";
import { printRow } from "./figures.support.js";
import { withFolder } from "./folder.support.js";
import { CASES, flopsOf, timeCase } from "./kernels/cases.js";
import { FRONTS, measureSweeps } from "./kernels/sweeps.js";
import { compareTypes } from "./kernels/types.js";
import { buildPeer, peerOutput, runPeer } from "./peer.support.js";

function compareDense(kernels: Kernels, words: Float64Array, peer: string | undefined): void {
  console.log(`${kernels.name} against ${peer === undefined ? "nothing" : peerOutput(peer, [])}\n`);
  printRow("kernel, m x n, k", ["µs", "GFLOP/s", "OpenBLAS", "speed ratio"]);
  for (const trial of CASES) {
    const [kernel, form, m, n, k] = trial;
    let [ours, theirs] = [Infinity, Infinity];
    // In turns, so that a slow spell of the machine does not fall on one side alone.
    for (let round = 0; round < 3; round++) {
      ours = Math.min(ours, timeCase(kernels, words, trial));
      if (peer !== undefined) theirs = Math.min(theirs, runPeer(peer, trial.map(String))[0]);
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
  await withFolder((folder) => compareDense(kernels, words, buildPeer("kernels", ["openblas"], folder)));
  console.log();
  compareSweeps(kernels, words);
  console.log();
  compareTypes();
}

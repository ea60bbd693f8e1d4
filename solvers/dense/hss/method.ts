/** `hss`: randomized compression with as many samples as the ranks turn out to need, and then ULV. */
import type { Monitor } from "../../common/monitor.js";
import type { DenseMethod, DenseOptions } from "../method.js";
import type { DenseOperator } from "../operator.js";
import { Compression } from "./compress.js";
import { HssFactor, type Compressed } from "./factor.js";
import { giveUp, isHopeless, uncompressed } from "./incompressible.js";
import { HssMatrix } from "./matrix.js";
import { drawRound, freeRound } from "./sampling.js";
import { OVERSAMPLING } from "./stopping.js";
import { Tally } from "./tally.js";
import { cluster, ClusterTree } from "./tree.js";

const LARGEST_LEAF = 96;
/** Where every round makes all the entries anew, a round of more samples costs little more. */
const SAMPLES_PER_ROUND = { fastProduct: 16, entries: 64 };

function nextRound({ matrix }: DenseOperator, { sampling, maxRank = Infinity }: DenseOptions, taken: number): number {
  const step = matrix.product ? SAMPLES_PER_ROUND.fastProduct : SAMPLES_PER_ROUND.entries;
  // Growing by a share keeps the rounds few where the ranks are large.
  const count = sampling === "doubling" ? taken - OVERSAMPLING : 16 * Math.floor(taken / 64);
  return Math.min(Math.max(count, step), maxRank + OVERSAMPLING - taken);
}

function compress(monitor: Monitor, a: DenseOperator, options: DenseOptions): Compressed {
  const { job } = monitor;
  const { size, points, symmetric } = a.matrix;
  if (size <= LARGEST_LEAF) return uncompressed(job, a, 0);
  const tree = new ClusterTree(
    job,
    job.once(() => cluster(size, LARGEST_LEAF, points)),
  );
  const [matrix, tally] = [new HssMatrix(job, tree, symmetric), new Tally(job, tree)];
  const compression = new Compression(job, a, matrix, options, tally);
  let [taken, unresolved] = [0, size];
  try {
    while (unresolved > 0) {
      const count = nextRound(a, options, taken);
      if (isHopeless(size, taken + count, unresolved)) break;
      const round = drawRound(monitor, a, taken, count);
      unresolved = compression.absorb(round);
      freeRound(job, round);
      taken += count;
    }
  } finally {
    compression.release();
    if (unresolved > 0) matrix.generators.release(job);
  }
  return unresolved > 0 ? giveUp(job, a, options.tol, taken) : { matrix, tally, samples: taken, warnings: [] };
}

const hss: DenseMethod = {
  factorize: (monitor, a, options) => HssFactor.of(monitor.job, compress(monitor, a, options)),
  load: HssFactor.load,
};
export default hss;

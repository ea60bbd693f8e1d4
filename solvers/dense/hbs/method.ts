/** `hbs`: compression from products alone, for a rank that is raised until it suffices, and then HSS's own ULV. */
import type { Monitor } from "../../common/monitor.js";
import { HssFactor, type Compressed } from "../hss/factor.js";
import { giveUp, isHopeless, uncompressed } from "../hss/incompressible.js";
import { drawRound, freeRound, type Round } from "../hss/sampling.js";
import { OVERSAMPLING } from "../hss/stopping.js";
import { Tally } from "../hss/tally.js";
import { cluster, ClusterTree } from "../hss/tree.js";
import type { DenseMethod, DenseOptions } from "../method.js";
import type { DenseOperator } from "../operator.js";
import { compressTelescope } from "./compress.js";
import { toInterpolative } from "./convert.js";

const FIRST_RANK = 30;
const LARGEST_LEAF = 2 * FIRST_RANK;
const GROWTH = 1.5;
/** All samples are kept, on every rank. Beyond a modest rank, those of one side take no more words than these: 1 GiB. */
const MOST_SAMPLE_WORDS = 2 ** 27;
const MODEST_RANK = 128;

/** max(r + m, 3r) for leaves of m rows, with room to fit their blocks. */
function samplesFor(rank: number): number {
  return Math.max(Math.max(rank, OVERSAMPLING) + LARGEST_LEAF, 3 * rank);
}

function compress(monitor: Monitor, a: DenseOperator, options: DenseOptions): Compressed {
  const { job } = monitor;
  const { size, points, symmetric } = a.matrix;
  if (size <= samplesFor(FIRST_RANK)) return uncompressed(job, a, 0);
  const { maxRank = Infinity } = options;
  const tree = new ClusterTree(
    job,
    job.once(() => cluster(size, LARGEST_LEAF, points)),
  );
  const tally = new Tally(job, tree);
  const rounds: Round[] = [];
  let taken = 0;
  try {
    for (let rank = Math.min(maxRank, FIRST_RANK); ;) {
      rounds.push(drawRound(monitor, a, taken, samplesFor(rank) - taken));
      taken = samplesFor(rank);
      const { telescope, unresolved } = compressTelescope(job, { tree, symmetric, options, tally }, rounds);
      if (unresolved === 0)
        return { matrix: toInterpolative(job, telescope, symmetric), tally, samples: taken, warnings: [] };
      rank = Math.min(maxRank, Math.ceil(GROWTH * rank));
      if (isHopeless(size, 2 * rank, unresolved) || (rank > MODEST_RANK && size * samplesFor(rank) > MOST_SAMPLE_WORDS))
        break;
    }
  } finally {
    for (const round of rounds) freeRound(job, round);
  }
  return giveUp(job, a, options.tol, taken);
}

const hbs: DenseMethod = {
  factorize: (monitor, a, options) => HssFactor.of(monitor.job, compress(monitor, a, options)),
  load: HssFactor.load,
};
export default hbs;

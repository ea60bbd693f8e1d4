/**
 * What a factorization will take. The analysis gives the exact factor. What compression leaves of it is a fit to the
 * gallery's problems, since ranks are known only once they are found.
 */
import { Storage } from "../../../kernels/index.js";
import type { Job } from "../../../runtime/index.js";
import type { Analysis } from "../analysis/analysis.js";
import { choose, seemsIndefinite, tolForThinSeparators, type Policy } from "../levels/choices.js";
import { WIDEST_TILE } from "../levels/elements.js";
import { repaysTeams } from "../levels/tiles.js";

/** The rank of an interface of s unknowns is about size (s / size)^growth. `size` is for a tolerance of 1e-2. */
const RANKS = {
  plane: { size: 7, growth: 0.2 },
  solid: { size: 24, growth: 0.5 },
  indefinite: { size: 250, growth: 0.6 },
};
/** What each preserved vector adds to that `size`. */
const PER_PRESERVED_VECTOR = 3;
/** For the strips' diagonal blocks, and the heap's gaps. */
const ELEMENT_SLACK = 1.25;
/** Beside its tiles of a shared front, a rank has about so many panels, in use or on their way. */
const PANELS_IN_FLIGHT = 4;
const STORED_BYTES: Record<Storage, number> = { [Storage.full]: 8, [Storage.single]: 4, [Storage.short]: 3 };

/** What a rank holds of each level of an exact Cholesky factorization. One reduction of `all` serves every field. */
class Loads {
  readonly all: Float64Array;
  readonly entries: Float64Array;
  readonly elementWords: Float64Array;
  /** The integers of its steps, and the places of its work vector. */
  readonly tableBytes: Float64Array;
  /** Where teams share the fronts: its part of the entries, of the elements, and of the square of one front's order. */
  readonly sharedEntries: Float64Array;
  readonly sharedElementWords: Float64Array;
  readonly sharedFront: Float64Array;
  /** At most one for each thread. */
  readonly openFronts: Float64Array;

  constructor(levels: number, all: Float64Array = new Float64Array(7 * levels)) {
    const field = (k: number): Float64Array => all.subarray(k * levels, (k + 1) * levels);
    [this.all, this.entries, this.elementWords, this.tableBytes] = [all, field(0), field(1), field(2)];
    [this.sharedEntries, this.sharedElementWords, this.sharedFront] = [field(3), field(4), field(5)];
    this.openFronts = field(6);
  }
}

/** Of the domains whose home this rank is. Teams differ in size, so each domain is divided by its own. */
function ownLoads({ rank, threads }: Job, analysis: Analysis): Loads {
  const { fronts, mapping } = analysis.layout;
  const loads = new Loads(analysis.levels.length);
  analysis.levels.forEach(({ domains }, level) => {
    const { pivots, border } = fronts[level];
    loads.openFronts[level] = Math.min(threads, domains);
    for (let i = 0; i < pivots.length; i++) {
      const { first, end } = mapping.teamOf(level, mapping.domainsOf(level, rank).first + i);
      const cost = analysis.costOf(level, i);
      loads.entries[level] += cost.entries;
      loads.elementWords[level] += cost.elementWords;
      loads.tableBytes[level] += cost.tableBytes + 8 * (pivots[i] + border[i]);
      loads.sharedEntries[level] += cost.entries / (end - first);
      loads.sharedElementWords[level] += cost.elementWords / (end - first);
      loads.sharedFront[level] = Math.max(loads.sharedFront[level], cost.largestFront ** 2 / (end - first));
    }
  });
  return loads;
}

export interface FactorForecast {
  /** Over all ranks. */
  readonly entries: number;
  readonly flops: number;
  /** For the largest rank: the finished factor, the most that its heap holds on the way, and its largest front. */
  readonly factorBytes: number;
  readonly peakBytes: number;
  readonly frontBytes: number;
}

export interface FactorShape extends Policy {
  /** The words of a number. */
  readonly width: number;
  readonly preservedVectors?: number;
}

export class Forecaster {
  /** The most that any rank has. */
  private readonly loads: Loads;

  constructor(job: Job, analysis: Analysis) {
    const own = job.once(() => ownLoads(job, analysis).all);
    this.loads = new Loads(analysis.levels.length, job.allReduce(own, "max"));
  }

  /** It is the same on all ranks, without a word between them. */
  of(shape: FactorShape): FactorForecast {
    const { analysis, factorization, precision, width } = shape;
    const copies = factorization === "lu" ? 2 * width : width;
    const elementBytes = ELEMENT_SLACK * copies * (precision === "single" ? 4 : 8);
    const { loads } = this;
    const rankOf = rankModel(shape);
    const total = { entries: 0, flops: 0, factorBytes: 0, peakBytes: 0, frontBytes: 0 };
    let [kept, below, hasSparsified] = [1, 0, false];
    analysis.levels.forEach((level, index) => {
      const { typicalInterface: size, domains } = level;
      const past = { isKnownIndefinite: false, hasSparsified, smallPivots: 0 };
      const { sparsified, storage } = choose(shape, index, kept * size, past);
      const after = sparsified && size > 0 ? Math.min(kept, rankOf(size) / size) : kept;
      // Each interface has a square basis, and an element's boundary is shared by two.
      const boundary = Math.sqrt(2 * level.elementWords * domains);
      const bases = sparsified ? (boundary * size * kept ** 2) / 2 : 0;
      const entries = copies * (kept ** 2 * level.entries + bases);
      const unknownsBelow = analysis.levels.slice(index).reduce((sum, { pivots }) => sum + kept * pivots, 0);
      const isShared = index > 0 && repaysTeams(unknownsBelow, domains);
      const share = level.entries > 0 ? loads.entries[index] / level.entries : 0;
      total.entries += entries;
      total.flops += width * copies * kept ** 3 * (level.flops + (sparsified ? 8 * level.elementWords * size : 0));
      const ownEntries = kept ** 2 * (isShared ? loads.sharedEntries[index] : loads.entries[index]) + share * bases;
      total.factorBytes += STORED_BYTES[storage] * copies * ownEntries + loads.tableBytes[index];

      // A sparsified element has a strip for each face, and so too few to go round a large team.
      const fewestWords = sparsified ? loads.elementWords[index] / 2 : 0;
      const elementWords = isShared
        ? Math.max(loads.sharedElementWords[index], fewestWords)
        : loads.elementWords[index];
      const elements = elementBytes * after ** 2 * elementWords;
      const order = kept * level.largestFront;
      // A panel of LU travels without its rows of U.
      const panels = (PANELS_IN_FLIGHT * WIDEST_TILE * order * width) / copies;
      const front =
        elementBytes *
        Math.min(order ** 2 / 2, isShared ? (kept ** 2 * loads.sharedFront[index]) / 2 + panels : Infinity);
      // Elements wait at their full size until their neighbours are there to be compressed with them.
      const lag = Math.min(1, 2.5 / Math.cbrt(domains));
      const waiting = lag * elementBytes * (kept ** 2 - after ** 2) * elementWords;
      const open = loads.openFronts[index] * front;
      total.peakBytes = Math.max(total.peakBytes, total.factorBytes + Math.max(below, elements + waiting) + open / 2);
      total.frontBytes = Math.max(total.frontBytes, front);
      [kept, below, hasSparsified] = [after, elements, hasSparsified || sparsified];
    });
    return total;
  }
}

function rankModel(shape: FactorShape): (size: number) => number {
  const { tol, analysis, preservedVectors = 0 } = shape;
  const isPlane = tolForThinSeparators(analysis) !== undefined;
  const { size, growth } = seemsIndefinite(shape) && !isPlane ? RANKS.indefinite : isPlane ? RANKS.plane : RANKS.solid;
  const digits = Math.max(0.5, -Math.log10(tol));
  const full = size * (digits / 2) ** (isPlane ? 1 : 2) + PER_PRESERVED_VECTOR * preservedVectors;
  return (unknowns) => full * (unknowns / full) ** growth;
}

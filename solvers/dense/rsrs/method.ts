/**
 * Randomized strong recursive skeletonization (Yesypenko and Martinsson, Randomized strong recursive skeletonization:
 * simultaneous compression and factorization of H-matrices in the black-box setting, 2023): RS-S from products and
 * points alone. The samples must outnumber the active points around any box, which does not grow with N where far
 * fields have bounded rank. Beside the products, it costs O(N).
 */
import { concatenate, largestOf } from "../../../matrix/arrays.js";
import type { HaloPlan, Job } from "../../../runtime/index.js";
import type { DenseOptions } from "../method.js";
import type { Grid } from "../skeleton/boxes/grid.js";
import { fetchHalo, returnHalo, planHalos } from "../skeleton/boxes/owners.js";
import { strongMethod } from "../skeleton/driver.js";
import type { ActiveMatrix } from "../skeleton/levels.js";
import { requireHeap } from "../skeleton/memory.js";
import type { BoxWork, Pass } from "../skeleton/pass.js";
import type { StepProduct } from "../skeleton/product.js";
import { measureNoise } from "./noise.js";
import { Ratio, SampledBoxes, samplesFor, updatedImages } from "./sampled-boxes.js";
import { Samples, type SampleSet } from "./samples.js";

/** How far above the noise of its samples a box's tolerance must lie. */
const NOISE_MARGIN = 4;
/** The samples grow with the 3^d leaves around a box, but a leaf must exceed its rank to be of use. */
const LEAF_SIZE = 64;

function samplesForPass(pass: Pass, ratio: number): number {
  const wantedBy = (box: number): number => samplesFor(pass.sizeOf(box), pass.sizeOfAll(pass.within(box, 1)), ratio);
  return pass.job.once(() => largestOf(pass.boxes().map(wantedBy)));
}

/** The points of some cells. */
function haloOf(grid: Grid, cells: () => Iterable<number>): HaloPlan {
  return planHalos(grid.job, grid.tree.order.length, () => [
    concatenate(Array.from(cells(), (cell) => grid.pointsOf(cell))),
  ])[0];
}

function batchesOf(sets: readonly SampleSet[]): SampleSet["batches"] {
  return sets.flatMap((set) => set.batches);
}

/** The active matrix, known only by its samples. Between passes, they are with the owners of their points. */
class SampledMatrix implements ActiveMatrix {
  constructor(
    private readonly job: Job,
    private readonly store: Samples,
    private readonly options: DenseOptions,
  ) {}

  get samples(): number {
    return this.store.count;
  }

  open(pass: Pass, _before: readonly Pass[], product: StepProduct): BoxWork {
    const { job, store } = this;
    if (store.count < samplesForPass(pass, Ratio.least)) {
      // The first draw is ample, so that the coarser levels seldom need another.
      const wanted = samplesForPass(pass, store.count === 0 ? Ratio.ample : Ratio.least);
      requireHeap(job, () => 2 * store.sides * wanted * pass.tree.order.length);
      store.drawUpTo(wanted, product);
    }

    const own = haloOf(pass, () => pass.ownCells());
    const near = haloOf(pass, () => new Set(pass.ownCells().flatMap((cell) => pass.within(cell, 1))));
    for (const batch of batchesOf(store.images)) fetchHalo(job, batch, own);
    for (const batch of batchesOf(store.tests)) fetchHalo(job, batch, near);
    const { tol, maxRank } = this.options;
    const noise = measureNoise(pass, store, product);
    return new SampledBoxes(store, pass, { tolOf: (box) => Math.max(tol, NOISE_MARGIN * noise[box]), maxRank });
  }

  carry(grid: Grid, [pass]: readonly Pass[]): void {
    if (!pass) return;
    const { job, store } = this;
    grid.forOccupiedCells("gemm samples", (cell, scratch) => {
      const [points, steps] = [grid.pointsOf(cell), pass.stepsAround(cell, "rest")];
      store.images.forEach((set, side) =>
        set.write(scratch, points, updatedImages(scratch, store, side, points, steps)),
      );
    });
    const own = haloOf(grid, () => grid.ownCells());
    for (const batch of batchesOf([...store.tests, ...store.images])) returnHalo(job, batch, own);
  }

  release(): void {
    this.store.release();
  }
}

export default strongMethod({
  isHybrid: false,
  leafSize: () => LEAF_SIZE,
  activeMatrix: (job, a, options, sides) => new SampledMatrix(job, new Samples(job, a, sides), options),
});

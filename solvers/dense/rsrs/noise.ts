/**
 * What earlier steps dropped still couples the eliminated points to the active ones, and so pollutes the images. It has
 * full rank, so a box must not try to resolve anything smaller. Tests that vanish on all active points show it alone.
 */
import { sharedFloat64 } from "../../../matrix/shared.js";
import { fillRandom, FirstSeed, withColumns } from "../columns.js";
import type { Grid } from "../skeleton/boxes/grid.js";
import type { StepProduct } from "../skeleton/product.js";
import { oppositeSide } from "../skeleton/step.js";
import { INVERSE, INVERSE_TRANSPOSE, TRANSPOSE } from "../skeleton/substitute.js";
import type { Samples } from "./samples.js";

const PROBES = 4;

/** For each cell, the root mean square of the noise in an image's entry, in units of `scale`. */
export function measureNoise(grid: Grid, { a, sides, scale }: Samples, product: StepProduct): Float64Array {
  const { job, active } = grid;
  const { order } = grid.tree;
  const { words } = job.heap;
  const noise = job.once(() => sharedFloat64(grid.count));
  if (active.length === order.length) return noise;
  withColumns(job, order.length, PROBES, 2, ([x, y]) => {
    for (let side = 0; side < sides; side++) {
      fillRandom(job, x, FirstSeed.noise);
      product.transform(job, [[TRANSPOSE, side]], x, y);
      job.forEach("clear", PROBES, (j) => active.forEach((point) => (words[y.at + order[point] + j * y.stride] = 0)));
      product.transform(job, [[INVERSE_TRANSPOSE, side]], y, x);
      a.multiply(job, side === 0 ? "T" : "N", x, y);
      product.transform(job, [[INVERSE, oppositeSide(side, sides)]], y, x);
      job.forEach("noise", grid.count, (cell) => {
        let sum = 0;
        for (const point of grid.pointsOf(cell)) {
          for (let j = 0; j < PROBES; j++) sum += (words[x.at + order[point] + j * x.stride] / scale) ** 2;
        }
        noise[cell] = Math.hypot(noise[cell], Math.sqrt(sum / (sides * PROBES * grid.sizeOf(cell))) || 0);
      });
    }
  });
  return noise;
}

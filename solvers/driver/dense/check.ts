/** The check of an answer against the given matrix, by a product of its own and never by the factor's. */
import { largestOf } from "../../../matrix/arrays.js";
import { sharedFloat64 } from "../../../matrix/shared.js";
import { frobeniusNorm } from "../../../matrix/sparse.js";
import type { Job } from "../../../runtime/index.js";
import { columnRange } from "../../blocks/views.js";
import { fillRandom, FirstSeed, withColumns } from "../../dense/columns.js";
import type { Columns } from "../../dense/method.js";
import type { DenseOperator } from "../../dense/operator.js";
import { columnOf } from "../../distributed/vector.js";
import { aboveRtol, isAtFloor, type Measure } from "../verdict/acceptance.js";

/** Random vectors that share the product. They show the length of each row, and start the power method for |A|. */
const PROBES = 3;
const POWER_STEPS = 4;
/** With so many, rows of one length get weights within a factor of about 4. */
const WEIGHING_PROBES = 16;

export function norm(values: Float64Array): number {
  const result = frobeniusNorm({ rows: values.length, columns: 1, values });
  return result < Infinity ? result : Infinity;
}

function ratio(part: number, whole: number): number {
  return part === 0 ? 0 : part < Infinity ? part / whole : Infinity;
}

/** From the products of a matrix with standard normal vectors. */
function rowSizesOf(job: Job, images: Columns): Float64Array {
  const sizes = new Float64Array(images.rows);
  for (let c = 0; c < images.columns; c++) {
    columnOf(job, images, c).forEach((value, i) => (sizes[i] += Math.abs(value) / images.columns));
  }
  return sizes;
}

/** Powers of two, from 1 up, that make each row of the matrix about as long as the longest. */
export function evenWeights(job: Job, a: DenseOperator): Float64Array {
  return withColumns(job, a.matrix.size, WEIGHING_PROBES, 2, ([probes, images]) => {
    fillRandom(job, probes, FirstSeed.check);
    a.multiply(job, "N", probes, images);
    return job.once(() => {
      const sizes = rowSizesOf(job, images);
      const longest = largestOf(sizes);
      const weights = sharedFloat64(sizes.length);
      sizes.forEach(
        (size, i) => (weights[i] = longest / size < Infinity ? 2 ** Math.floor(Math.log2(longest / size)) : 1),
      );
      return weights;
    });
  });
}

/** Overwrites `product`. `rowSizes` are within a small factor of the rows' lengths. */
function normsOf(
  b: Float64Array,
  x: Float64Array,
  product: Float64Array,
  rowSizes: Float64Array,
): Record<"r" | "b" | "x" | "even", number> {
  for (let i = 0; i < b.length; i++) product[i] = b[i] - product[i];
  const norms = { r: norm(product), b: norm(b), x: norm(x) };
  // A row's length times |x| bounds its product with x.
  for (let i = 0; i < b.length; i++) product[i] = ratio(Math.abs(product[i]), rowSizes[i] * norms.x + Math.abs(b[i]));
  return { ...norms, even: norm(product) / Math.sqrt(b.length) };
}

/** The backward error is |b - Ax| / (|A| |x| + |b|), with |A| estimated from below. */
export function checkAnswer(
  job: Job,
  a: DenseOperator,
  b: readonly Float64Array[],
  x: readonly Float64Array[],
  rtol: number,
): { measures: Measure[]; matrixNorm: number } {
  return withColumns(job, a.matrix.size, x.length + PROBES, 2, ([from, to]) => {
    const [probes, images] = [from, to].map((block) => columnRange(block, x.length, PROBES));
    const [probe, image] = [probes, images].map((block) => columnOf(job, block, 0));
    fillRandom(job, probes, FirstSeed.check);
    job.forEach("copy", x.length, (c) => columnOf(job, from, c).set(x[c]));
    a.multiply(job, "N", from, to);
    const norms = job.once(() => {
      const rowSizes = rowSizesOf(job, images);
      return x.map((column, c) => normsOf(b[c], column, columnOf(job, to, c), rowSizes));
    });

    const gain = (): number => job.once(() => ratio(norm(image), norm(probe)));
    let size = gain();
    const measures = (): Measure[] =>
      norms.map(({ r, b, x, even }) => ({
        evenError: even,
        residual: ratio(r, b),
        backwardError: ratio(r, (size < Infinity ? size : 0) * x + b),
      }));
    // A better estimate is sought only where it could change the verdict.
    for (let step = 1; step <= POWER_STEPS && size > 0 && size < Infinity; step++) {
      if (aboveRtol(measures(), rtol).every(isAtFloor)) break;
      job.once(() => image.forEach((value, i) => (probe[i] = value / size)));
      a.multiply(job, step % 2 === 1 ? "T" : "N", columnRange(probes, 0, 1), columnRange(images, 0, 1));
      size = Math.max(size, gain());
    }

    return { measures: measures(), matrixNorm: size };
  });
}

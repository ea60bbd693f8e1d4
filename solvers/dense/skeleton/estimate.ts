/** Estimates |A - F| / |A| in the Frobenius norm, from random vectors that the factorization has not seen. */
import { seededRandom } from "../../../matrix/random.js";
import type { Job } from "../../../runtime/index.js";
import { rowRange } from "../../blocks/views.js";
import { fillRandom, FirstSeed, withColumns } from "../columns.js";
import type { Columns } from "../method.js";
import type { DenseOperator } from "../operator.js";
import type { StepProduct } from "./product.js";

const PROBES = 4;
const ROWS_SEED = 2 ** 32;
/** Without a fast product, all rows would cost more than the factorization. So many groups of rows are drawn instead. */
const ROW_GROUPS = 16;
const GROUP_ROWS = 16;
const TILE_COLUMNS = 2048;

/** Sets the first rows of y to the `rows` of A x. */
function multiplyRows(job: Job, a: DenseOperator, rows: Int32Array, x: Columns, y: Columns): void {
  job.forEach("entries gemm", ROW_GROUPS, (group) => {
    const first = group * GROUP_ROWS;
    a.multiplyBand("N", rows.subarray(first, first + GROUP_ROWS), x, rowRange(y, first, GROUP_ROWS), TILE_COLUMNS);
  });
  a.check(job);
}

/** Row i of `exact` stands for row rows[i] of `approximate`. */
function relativeDistance(words: Float64Array, exact: Columns, approximate: Columns, rows: Int32Array): number {
  const entry = (x: Columns, i: number, j: number): number => words[x.at + i + j * x.stride];
  const scale = rows.reduce((largest, _, i) => Math.max(largest, Math.abs(entry(exact, i, 0))), 0) || 1;
  let [error, norm] = [0, 0];
  for (let j = 0; j < exact.columns; j++) {
    for (let i = 0; i < rows.length; i++) {
      error += ((entry(exact, i, j) - entry(approximate, rows[i], j)) / scale) ** 2;
      norm += (entry(exact, i, j) / scale) ** 2;
    }
  }
  return Math.sqrt(error / (norm || 1));
}

export function estimateError(job: Job, a: DenseOperator, product: StepProduct): number {
  const { size } = a.matrix;
  const isSampled = !a.matrix.product && size > ROW_GROUPS * GROUP_ROWS;
  const random = seededRandom(ROWS_SEED);
  const rows = new Int32Array(isSampled ? ROW_GROUPS * GROUP_ROWS : size).map((_, i) =>
    isSampled ? random() * size : i,
  );
  return withColumns(job, size, PROBES, 3, ([x, exact, approximate]) => {
    fillRandom(job, x, FirstSeed.estimate);
    if (isSampled) multiplyRows(job, a, rows, x, exact);
    else a.multiply(job, "N", x, exact);
    product.multiply(job, x, approximate);
    return job.once(() => relativeDistance(job.heap.words, exact, approximate, rows));
  });
}

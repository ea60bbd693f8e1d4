/** A product on the places of the cells, with a matrix that lies by rows. */
import { rowTimes } from "../../matrix/sparse.js";
import type { SparseMatrix } from "../../matrix/types.js";
import { updateGhosts, type Halo } from "../../partition/exchange/halo.js";
import { inChunks } from "../../partition/exchange/team.js";
import { reversed, transfer } from "../../partition/exchange/transfer.js";
import type { Job } from "../../runtime/index.js";
import type { Spread } from "./spread.js";
import { allocateVector, columnOf, freeVectors, type Vector } from "./vector.js";

/** y = A x, where the rank's rows of A have the local column numbers of `halo`. */
export function multiplyByRows(
  job: Job,
  { places: { plan } }: Spread,
  { matrix, halo }: { matrix: SparseMatrix; halo: Halo },
  x: Vector,
  y: Vector,
): void {
  const width = matrix.imaginary ? 2 : 1;
  const scratch = [matrix.columns, matrix.rows].map((length) => allocateVector(job, width * length, 1));
  const [run, product] = scratch.map((vector) => columnOf(job, vector, 0));
  for (let c = 0; c < x.columns; c++) {
    transfer(job, reversed(plan), columnOf(job, x, c), run, width);
    updateGhosts(job, halo, run, width);
    inChunks(job, "product by rows", width * matrix.rows, (first, end) => {
      for (let i = first; i < end; i++) product[i] = rowTimes(matrix, i, run);
    });
    transfer(job, plan, product, columnOf(job, y, c), width);
  }
  freeVectors(job, scratch);
}

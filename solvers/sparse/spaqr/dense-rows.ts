/**
 * Puts the dense rows D back into a factor M of the others, by the formula of Sherman, Morrison and Woodbury:
 * (M + D'D)^-1 = M^-1 - W W', where W = M^-1 D' L^-T and L L' = I + D M^-1 D'. It takes k solves and O(k^2 N).
 */
import { block, type Block } from "../../../kernels/index.js";
import { sharedFloat64 } from "../../../matrix/shared.js";
import type { Job } from "../../../runtime/index.js";
import { allocateBlock, copyToHeap } from "../../blocks/operations.js";
import { columnAt, columnRange, diagonalAt, rowRange } from "../../blocks/views.js";
import { workspaceOf } from "../../blocks/workspace.js";
import type { Spread } from "../../distributed/spread.js";
import { TreeSum } from "../../distributed/tree-sum.js";
import { allocateVector, columnOf, freeVectors, type Vector } from "../../distributed/vector.js";
import type { Factor } from "../factor/system.js";
import type { CellRows } from "./cell-rows.js";

const COLUMNS_AT_ONCE = 32;
/** Dense rows that outweigh the others by more would cancel all digits of the formula. The iteration finds them then. */
const LARGEST_WEIGHT = 1e13;

function eachCell(job: Job, spread: Spread, name: string, task: (of: (v: Vector) => Block, i: number) => void): void {
  job.forEach(name, spread.cellCount, (i) => {
    const first = spread.firstPlace(spread.firstCell + i);
    task((v) => rowRange(v, first, spread.firstPlace(spread.firstCell + i + 1) - first), i);
  });
}

/** W'X, by columns. */
function innerProducts(job: Job, spread: Spread, w: Vector, x: Vector): Float64Array {
  const workspace = workspaceOf(job);
  const { heap, kernels } = workspace;
  const count = w.columns * x.columns;
  const terms = job.once(() => sharedFloat64(count * spread.cellCount));
  eachCell(job, spread, "dense rows gemm", (of, i) => {
    const [part, owned] = [of(x), spread.owned.subarray(of(x).at - x.at)];
    const masked = allocateBlock(workspace, part.rows, part.columns, count);
    for (let c = 0; c < part.columns; c++) {
      const [from, to] = [columnAt(part, c), columnAt(masked, c)];
      for (let j = 0; j < part.rows; j++) heap.words[to + j] = owned[j] * heap.words[from + j];
    }
    const products = block(masked.at + part.rows * part.columns, w.columns, x.columns);
    kernels.gemm("TN", 1, of(w), masked, 0, products);
    for (let k = 0; k < count; k++) terms[k * spread.cellCount + i] = heap.words[products.at + k];
    heap.free(masked.at);
  });
  return new TreeSum(job, spread.mapping).total(terms, count);
}

/** W and log det(L L'), unless the formula would be unstable. */
function correctionOf(
  job: Job,
  factor: Factor,
  spread: Spread,
  { dense, denseCount }: CellRows,
): { w: Vector; log: number } | undefined {
  const { heap, kernels } = workspaceOf(job);
  const w = allocateVector(job, spread.overlap.rows, denseCount);
  const inBlocks = (visit: (rows: Vector, first: number) => void): void => {
    for (let first = 0; first < denseCount; first += COLUMNS_AT_ONCE) {
      const rows = allocateVector(job, w.rows, Math.min(COLUMNS_AT_ONCE, denseCount - first));
      job.forEach("copy dense row", rows.columns, (c) =>
        columnOf(job, rows, c).set(dense.subarray((first + c) * spread.length, (first + c + 1) * spread.length)),
      );
      visit(rows, first);
      freeVectors(job, [rows]);
    }
  };
  inBlocks((rows, first) => factor.applyInverse(job, rows, columnRange(w, first, rows.columns)));
  const lower = allocateVector(job, denseCount, denseCount);
  inBlocks((rows, first) => {
    const products = innerProducts(job, spread, w, rows);
    job.once(() => heap.words.set(products, columnAt(lower, first)));
  });
  const isStable = job.once(() => {
    for (let i = 0; i < denseCount; i++) if (!(++heap.words[diagonalAt(lower, i)] <= LARGEST_WEIGHT)) return false;
    return kernels.potrf(lower, denseCount, 0.5);
  });
  let log = 0;
  for (let i = 0; isStable && i < denseCount; i++) log += 2 * Math.log(heap.words[diagonalAt(lower, i)]);
  if (isStable) eachCell(job, spread, "dense rows trsm", (of) => kernels.trsm("RLTN", lower, of(w)));
  freeVectors(job, isStable ? [lower] : [lower, w]);
  return isStable ? { w, log } : undefined;
}

/** Only the factor of the other rows is stored. */
export function withDenseRows(job: Job, factor: Factor, spread: Spread, rows: CellRows): Factor {
  const correction = correctionOf(job, factor, spread, rows);
  if (!correction) return factor;
  const { w, log } = correction;
  const { perturbedPivots, pivots, exact, determinant } = factor;
  return {
    entries: factor.entries + rows.denseCount * spread.wholeLength,
    perturbedPivots,
    pivots,
    exact,
    determinant: { ...determinant, log: determinant.log + log },
    hasOmittedRows: true,
    applyInverse(job, x, y) {
      const { heap, kernels } = workspaceOf(job);
      const products = innerProducts(job, spread, w, x);
      const parts = block(
        job.once(() => copyToHeap({ heap }, products)),
        w.columns,
        x.columns,
      );
      factor.applyInverse(job, x, y);
      eachCell(job, spread, "dense rows gemm", (of) => kernels.gemm("NN", -1, of(w), parts, 1, of(y)));
      freeVectors(job, [parts]);
    },
    save: (job, writerOf) => factor.save(job, writerOf),
    release(job) {
      factor.release(job);
      freeVectors(job, [w]);
    },
  };
}

/**
 * Puts the dense rows D back into a factor M of the others, by the formula of Sherman, Morrison and Woodbury:
 * (M + D'D)^-1 = M^-1 - W W', where W = M^-1 D' L^-T and L L' = I + D M^-1 D'. It takes k solves and O(k^2 N).
 */
import { block, type Block } from "../../../kernels/index.js";
import { sharedFloat64 } from "../../../matrix/shared.js";
import type { Job } from "../../../runtime/index.js";
import { allocateBlock, copyToHeap, wordsOf } from "../../blocks/operations.js";
import { columnAt, columnRange, diagonalAt, rowRange, wordAfter } from "../../blocks/views.js";
import { workspaceOf, type Workspace } from "../../blocks/workspace.js";
import type { Spread } from "../../distributed/spread.js";
import { TreeSum } from "../../distributed/tree-sum.js";
import { allocateVector, columnOf, freeVectors, type Vector } from "../../distributed/vector.js";
import type { Factor } from "../factor/system.js";
import type { CellRows } from "./cell-rows.js";

const COLUMNS_AT_ONCE = 32;
/** Dense rows that outweigh the others by more would cancel all digits of the formula. The iteration finds them then. */
const LARGEST_WEIGHT = 1e13;

/** The places of vectors, and their arithmetic. */
interface Setting extends Workspace {
  readonly job: Job;
  readonly spread: Spread;
}

function settingOf(job: Job, spread: Spread, { imaginary }: CellRows): Setting {
  return { ...workspaceOf(job, imaginary ? "complex" : "real"), job, spread };
}

function eachCell(
  { job, heap, spread }: Setting,
  name: string,
  task: (of: (v: Vector) => Block, i: number) => void,
): void {
  job.forEach(name, spread.cellCount, (i) => {
    const first = spread.firstPlace(spread.firstCell + i);
    task((v) => rowRange(heap.inElements(v), first, spread.firstPlace(spread.firstCell + i + 1) - first), i);
  });
}

/** The words of W'X, by columns. */
function innerProducts(setting: Setting, w: Vector, x: Vector): Float64Array {
  const { job, heap, kernels, spread } = setting;
  const count = w.columns * x.columns;
  const terms = job.once(() => sharedFloat64(heap.width * count * spread.cellCount));
  eachCell(setting, "dense rows gemm", (of, i) => {
    const [part, owned] = [of(x), spread.owned.subarray(spread.firstPlace(spread.firstCell + i))];
    const masked = allocateBlock(setting, part.rows, part.columns, count);
    kernels.copy("N", part, masked);
    for (let c = 0; c < part.columns; c++) {
      for (let j = 0, to = columnAt(masked, c); j < part.rows; j++) if (owned[j] === 0) heap.set(to + j, 0);
    }
    const products = block(wordAfter(masked), w.columns, x.columns);
    kernels.gemm("TN", 1, of(w), masked, 0, products);
    wordsOf(setting, products).forEach((word, k) => (terms[k * spread.cellCount + i] = word));
    heap.free(masked.at);
  });
  return new TreeSum(job, spread.mapping).total(terms, heap.width * count);
}

/** W and log det(L L'), unless the formula would be unstable. */
function correctionOf(
  setting: Setting,
  factor: Factor,
  { dense, denseCount }: CellRows,
): { w: Vector; log: number } | undefined {
  const { job, heap, kernels, spread } = setting;
  const length = heap.width * spread.length;
  const w = allocateVector(job, heap.width * spread.overlap.rows, denseCount);
  const inBlocks = (visit: (rows: Vector, first: number) => void): void => {
    for (let first = 0; first < denseCount; first += COLUMNS_AT_ONCE) {
      const rows = allocateVector(job, w.rows, Math.min(COLUMNS_AT_ONCE, denseCount - first));
      job.forEach("copy dense row", rows.columns, (c) =>
        columnOf(job, rows, c).set(dense.subarray((first + c) * length, (first + c + 1) * length)),
      );
      visit(rows, first);
      freeVectors(job, [rows]);
    }
  };
  inBlocks((rows, first) => factor.applyInverse(job, rows, columnRange(w, first, rows.columns)));
  const gram = allocateVector(job, heap.width * denseCount, denseCount);
  const lower = heap.inElements(gram);
  inBlocks((rows, first) => {
    const products = innerProducts(setting, w, rows);
    job.once(() => heap.words.set(products, columnAt(gram, first)));
  });
  const isStable = job.once(() => {
    for (let i = 0; i < denseCount; i++) {
      const weight = heap.real(diagonalAt(lower, i)) + 1;
      if (!(weight <= LARGEST_WEIGHT)) return false;
      heap.set(diagonalAt(lower, i), weight);
    }
    return kernels.potrf(lower, denseCount, 0.5);
  });
  let log = 0;
  for (let i = 0; isStable && i < denseCount; i++) log += 2 * Math.log(heap.real(diagonalAt(lower, i)));
  if (isStable) eachCell(setting, "dense rows trsm", (of) => kernels.trsm("RLTN", lower, of(w)));
  freeVectors(job, isStable ? [gram] : [gram, w]);
  return isStable ? { w, log } : undefined;
}

/** Only the factor of the other rows is stored. */
export function withDenseRows(job: Job, factor: Factor, spread: Spread, rows: CellRows): Factor {
  const correction = correctionOf(settingOf(job, spread, rows), factor, rows);
  if (!correction) return factor;
  const { w, log } = correction;
  const { perturbedPivots, pivots, exact, determinant } = factor;
  return {
    entries: factor.entries + (rows.imaginary ? 2 : 1) * rows.denseCount * spread.wholeLength,
    perturbedPivots,
    pivots,
    exact,
    determinant: { ...determinant, log: determinant.log + log },
    hasOmittedRows: true,
    applyInverse(job, x, y) {
      const setting = settingOf(job, spread, rows);
      const { heap, kernels } = setting;
      const products = innerProducts(setting, w, x);
      const parts = block(
        job.once(() => copyToHeap({ heap }, products)),
        w.columns,
        x.columns,
      );
      factor.applyInverse(job, x, y);
      eachCell(setting, "dense rows gemm", (of) => kernels.gemm("NN", -1, of(w), parts, 1, of(y)));
      freeVectors(job, [heap.inWords(parts)]);
    },
    save: (job, writerOf) => factor.save(job, writerOf),
    release(job) {
      factor.release(job);
      freeVectors(job, [w]);
    },
  };
}

/**
 * Applies one step to vectors. On each side, a step is V = [I T'; 0 I] [D 0; C I] in the order R, border, where D is
 * that side's triangle of the pivot block and C its coupling. The factor is the product of all V of side 0, times the
 * transpose of that product on side 1.
 */
import type { Block } from "../../../kernels/index.js";
import { clearAboveDiagonal } from "../../blocks/operations.js";
import type { Scratch } from "../../blocks/scratch.js";
import { diagonalAt, rowRange } from "../../blocks/views.js";
import type { Step } from "./step.js";

/** The vectors' rows at a step's points. */
class Parts {
  readonly redundant: Block;
  readonly skeleton: Block;
  readonly border: Block;

  constructor({ redundant, skeleton, near }: Step, x: Block) {
    this.redundant = rowRange(x, 0, redundant);
    this.skeleton = rowRange(x, redundant, skeleton);
    this.border = rowRange(x, redundant, skeleton + near);
  }
}

export interface Substitution {
  readonly name: string;
  /** Whether the steps are taken in the order in which they were made. */
  readonly isForward: boolean;
  /** Whether it adds to the near points, whose rows then start as zeros. Otherwise it only reads them. */
  readonly addsToNear: boolean;
  /** `x` has a row for each of the step's points. */
  apply(scratch: Scratch, step: Step, side: number, x: Block): void;
}

/** x = V^-1 x */
export const INVERSE: Substitution = {
  name: "forward trsm gemm",
  isForward: true,
  addsToNear: true,
  apply(scratch, step, side, x) {
    const { redundant, skeleton, border } = new Parts(step, x);
    scratch.kernels.gemm("TN", -1, step.interpolation, skeleton, 1, redundant);
    solvePivot(scratch, step, side, "N", redundant);
    scratch.kernels.gemm("NN", -1, step.coupling(side), redundant, 1, border);
  },
};

/** x = V^-T x */
export const INVERSE_TRANSPOSE: Substitution = {
  name: "backward trsm gemm",
  isForward: false,
  addsToNear: false,
  apply(scratch, step, side, x) {
    const { redundant, skeleton, border } = new Parts(step, x);
    scratch.kernels.gemm("TN", -1, step.coupling(side), border, 1, redundant);
    solvePivot(scratch, step, side, "T", redundant);
    scratch.kernels.gemm("NN", -1, step.interpolation, redundant, 1, skeleton);
  },
};

/** x = V' x */
export const TRANSPOSE: Substitution = {
  name: "forward gemm",
  isForward: true,
  addsToNear: false,
  apply(scratch, step, side, x) {
    const { redundant, skeleton, border } = new Parts(step, x);
    scratch.kernels.gemm("NN", 1, step.interpolation, redundant, 1, skeleton);
    multiplyPivot(scratch, step, side, "T", redundant);
    scratch.kernels.gemm("TN", 1, step.coupling(side), border, 1, redundant);
  },
};

/** x = V x */
export const PRODUCT: Substitution = {
  name: "backward gemm",
  isForward: false,
  addsToNear: true,
  apply(scratch, step, side, x) {
    const { redundant, skeleton, border } = new Parts(step, x);
    scratch.kernels.gemm("NN", 1, step.coupling(side), redundant, 1, border);
    multiplyPivot(scratch, step, side, "N", redundant);
    scratch.kernels.gemm("TN", 1, step.interpolation, skeleton, 1, redundant);
  },
};

/** For LU, side 0 has the rows of L as they were before the swaps, and side 1 has U'. */
export function solvePivot(scratch: Scratch, step: Step, side: number, form: "N" | "T", x: Block): void {
  const { kernels } = scratch;
  if (step.sides === 1) return kernels.trsm(`LL${form}N`, step.pivot, x);
  if (side === 1) return kernels.trsm(form === "N" ? "LUTN" : "LUNN", step.pivot, x);
  if (form === "N") kernels.laswp(x, step.swapsAt, x.rows);
  kernels.trsm(`LL${form}U`, step.pivot, x);
  if (form === "T") undoSwaps(scratch, step, x);
}

function multiplyPivot(scratch: Scratch, step: Step, side: number, form: "N" | "T", x: Block): void {
  const { kernels } = scratch;
  const hasSwaps = step.sides === 2 && side === 0;
  if (hasSwaps && form === "T") kernels.laswp(x, step.swapsAt, x.rows);
  const before = scratch.copy(x);
  kernels.gemm(`${form}N`, 1, lowerTriangle(scratch, step, side), before, 0, x);
  if (hasSwaps && form === "N") undoSwaps(scratch, step, x);
}

/** With zeros above it. */
function lowerTriangle(scratch: Scratch, { pivot, sides }: Step, side: number): Block {
  if (sides === 1) return pivot;
  const triangle = scratch.copy(pivot, side === 0 ? "N" : "T");
  clearAboveDiagonal(scratch, triangle);
  for (let i = 0; side === 0 && i < pivot.rows; i++) scratch.heap.words[diagonalAt(triangle, i)] = 1;
  return triangle;
}

function undoSwaps({ heap: { words } }: Scratch, { swapsAt }: Step, x: Block): void {
  for (let j = 0; j < x.columns; j++) {
    const column = x.at + j * x.stride;
    for (let i = x.rows - 1; i >= 0; i--) {
      const [here, there] = [column + i, column + words[swapsAt + i]];
      const kept = words[here];
      words[here] = words[there];
      words[there] = kept;
    }
  }
}

/** Decouples a box's redundant points from the far field by their interpolation, and then from all else by elimination. */
import type { Block } from "../../../kernels/index.js";
import type { Interpolation } from "../../blocks/interpolative.js";
import { factoredDeterminant, largestEntry } from "../../blocks/measures.js";
import { clearAboveDiagonal } from "../../blocks/operations.js";
import type { Scratch } from "../../blocks/scratch.js";
import { columnRange, rowRange } from "../../blocks/views.js";
import { Step, type Sides } from "./step.js";

/** A box and its near field. */
export interface NearField {
  readonly box: Int32Array;
  readonly near: Int32Array;
  /** For each side, the rows of the box and then of the near points, in the columns of the box. */
  readonly blocks: readonly Block[];
  /** LU seeks pivots among the redundant points alone. If they give a larger multiplier, the box is left to its parent. */
  readonly largestMultiplier: number;
}

/** A pivot below this share of the box's largest entry is rounding alone. */
const SMALLEST_PIVOT = 4 * Number.EPSILON;

/** The same decomposition with its skeleton in the box's order, in which later tasks find long runs of rows. */
function takeInterpolation(scratch: Scratch, { rank, order, coefficients }: Interpolation, to: Block): Int32Array {
  const skeleton = order.slice(0, rank).sort();
  const rowOf = new Int32Array(order.length);
  for (let i = 0; i < rank; i++) rowOf[order[i]] = i;
  scratch.pickRows(
    coefficients,
    skeleton.map((point) => rowOf[point]),
    to,
  );
  return skeleton;
}

/** Cholesky for one side, and LU for two. A step that finds the matrix indefinite says so, and eliminates nothing. */
export function eliminate(scratch: Scratch, field: NearField, interpolation: Interpolation): Step {
  const { box, near, blocks, largestMultiplier } = field;
  const { heap, kernels } = scratch;
  const redundant = interpolation.order.subarray(interpolation.rank);
  if (redundant.length === 0) return Step.idle(heap, box);

  const sides = blocks.length as Sides;
  const step = Step.allocate(heap, {
    redundant: redundant.length,
    skeleton: interpolation.rank,
    near: near.length,
    sides,
  });
  const t = step.interpolation;
  const skeleton = takeInterpolation(scratch, interpolation, t);
  step.redundantPoints.set(redundant.map((i) => box[i]));
  step.skeletonPoints.set(skeleton.map((i) => box[i]));
  step.nearPoints.set(near);

  const tiny = SMALLEST_PIVOT * (largestEntry(scratch, rowRange(blocks[0], 0, box.length)) || 1);
  blocks.forEach((a, side) => {
    // X(:, R) = A(:, R) - A(:, S) T, and then X(R, R) loses T' X(S, R) too.
    const coupling = step.coupling(side);
    const own = scratch.pickColumns(rowRange(a, 0, box.length), redundant);
    const nearPart = scratch.pickColumns(
      rowRange(a, box.length, near.length),
      redundant,
      rowRange(coupling, step.skeleton, near.length),
    );
    const kept = scratch.pickColumns(a, skeleton);
    kernels.gemm("NN", -1, rowRange(kept, 0, box.length), t, 1, own);
    kernels.gemm("NN", -1, rowRange(kept, box.length, near.length), t, 1, nearPart);
    const skeletonPart = scratch.pickRows(own, skeleton, rowRange(coupling, 0, step.skeleton));
    if (side === 0) kernels.gemm("TN", -1, t, skeletonPart, 1, scratch.pickRows(own, redundant, step.pivot));
  });

  if (sides === 1 ? factorDefinite(scratch, step, tiny) : factorGeneral(scratch, step, tiny) <= largestMultiplier) {
    const { log, signChanges } = factoredDeterminant(scratch, step.pivot, sides === 2 ? step.swapsAt : undefined);
    step.set("logDeterminant", log);
    step.set("signChanges", signChanges);
    return step;
  }
  heap.free(step.at);
  const idle = Step.idle(heap, box);
  idle.set("isIndefinite", Number(sides === 1));
  return idle;
}

function factorDefinite(scratch: Scratch, step: Step, tiny: number): boolean {
  if (!scratch.kernels.potrf(step.pivot, step.redundant, tiny)) return false;
  clearAboveDiagonal(scratch, step.pivot);
  scratch.kernels.trsm("RLTN", step.pivot, step.coupling(0));
  return true;
}

/** Returns the largest multiplier. */
function factorGeneral(scratch: Scratch, step: Step, tiny: number): number {
  const { heap, kernels } = scratch;
  const { pivot, redundant, swapsAt } = step;
  step.set("perturbed", kernels.getrf(pivot, redundant, redundant, swapsAt, tiny));
  kernels.trsm("RUNN", pivot, step.coupling(0));

  const upper = step.coupling(1);
  const spare = scratch.create(upper.rows, 1);
  for (let i = 0; i < redundant; i++) {
    const other = heap.words[swapsAt + i];
    if (other === i) continue;
    kernels.copy("N", columnRange(upper, i, 1), spare);
    kernels.copy("N", columnRange(upper, other, 1), columnRange(upper, i, 1));
    kernels.copy("N", spare, columnRange(upper, other, 1));
  }
  kernels.trsm("RLTU", pivot, upper);
  return largestEntry(scratch, step.coupling(0));
}

/** Products of the matrix with random vectors, and how far they can be trusted. */
import { InputError } from "../../../matrix/errors.js";
import type { Job } from "../../../runtime/index.js";
import { blockNorm } from "../../blocks/measures.js";
import { columnRange } from "../../blocks/views.js";
import { workspaceOf } from "../../blocks/workspace.js";
import type { Monitor } from "../../common/monitor.js";
import { allocateVector, freeVectors } from "../../distributed/vector.js";
import { fillRandom } from "../columns.js";
import type { Columns } from "../method.js";
import type { DenseOperator } from "../operator.js";
import { bySide, sidesOf, type Side } from "./matrix.js";
import type { Tolerances } from "./stopping.js";
import { levelOf, type ClusterTree } from "./tree.js";

export interface Round {
  readonly random: Columns;
  /** A R, which U spans, and A' R, which V does. */
  readonly samples: Readonly<Record<Side, Columns>>;
  /** The rounding error to expect in an entry of those. */
  readonly noise: number;
}

/** A long sum, or an FFT, errs by a few roundings of a typical entry of its result. */
const ROUNDINGS = 8;
const COLUMNS_MEASURED = 8;

/** The `count` samples after the first `taken`. Every thread of every rank calls it. */
export function drawRound(monitor: Monitor, a: DenseOperator, taken: number, count: number): Round {
  const { job } = monitor;
  const { size, symmetric } = a.matrix;
  monitor.progress({ phase: "sample", samples: taken + count });
  const random = allocateVector(job, size, count);
  const samples = bySide(symmetric, () => allocateVector(job, size, count));
  try {
    fillRandom(job, random, taken);
    for (const side of sidesOf(symmetric)) a.multiply(job, side === "U" ? "N" : "T", random, samples[side]);
    const measured = columnRange(samples.U, 0, Math.min(COLUMNS_MEASURED, count));
    const typical = job.once(() => blockNorm(workspaceOf(job), measured) / Math.sqrt(size * measured.columns));
    if (!Number.isFinite(typical))
      throw new InputError("the matrix's products are past the limit of a double. Scale it down");
    return { random, samples, noise: ROUNDINGS * Number.EPSILON * typical };
  } catch (error) {
    freeRound(job, { random, samples });
    throw error;
  }
}

export function freeRound(job: Job, { random, samples }: Omit<Round, "noise">): void {
  freeVectors(job, [...new Set([random, samples.U, samples.V])]);
}

/**
 * What a node drops is noise in the samples of the nodes above it, which would take it for rank. So both tolerances
 * grow from level to level. `rounding` is the size of a pivot that rounding alone would give at a leaf.
 */
export function tolerancesAt(tree: ClusterTree, node: number, tol: number, rounding: number): Tolerances {
  const level = levelOf(node);
  return { relative: tol / 2 ** (level - 1), absolute: rounding * 2 ** (tree.clusters.depth - level) };
}

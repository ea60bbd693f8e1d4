/** The vectors that `auto` preserves in a definite matrix. Second-order scalar problems gain nothing from any. */
import type { SparseMatrix } from "../../../matrix/types.js";
import { reduce } from "../../../partition/exchange/team.js";
import type { Job } from "../../../runtime/index.js";
import type { SparseProblem } from "../../prepare/problem.js";
import type { Field } from "./field.js";
import type { Wanted } from "./vectors.js";

/** The rows that have several entries of each sign, as no row of a diffusion stencil does. */
function countMixedRows({ rows, rowStart, values }: SparseMatrix): number {
  let mixed = 0;
  for (let i = 0; i < rows; i++) {
    let positive = 0;
    for (let e = rowStart[i]; e < rowStart[i + 1]; e++) positive += Number(values[e] > 0);
    if (positive > 1 && rowStart[i + 1] - rowStart[i] - positive > 1) mixed++;
  }
  return mixed;
}

/** Rigid-body modes for a displacement, and linear functions for a scalar field that may be a plate's deflection. */
export function helpfulVectors(job: Job, problem: SparseProblem, { census }: Field): Wanted | undefined {
  const { unknowns, components, axes } = census;
  if (axes === 0 || axes > 3 || (components > 1 && components !== axes)) return undefined;
  const total = (count: () => number): number => reduce(job, "sum", () => [count()])[0];
  if (components === 1 && total(() => countMixedRows(problem.matrix.own)) <= unknowns / 2) return undefined;
  if (total(() => Number(!problem.coordinates!.values.every(Number.isFinite))) > 0) return undefined;
  return components > 1 ? { rigidBody: true } : { degree: 1 };
}

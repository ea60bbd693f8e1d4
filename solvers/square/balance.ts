/** Brings a square matrix into the form that is factored: large entries on the diagonal, and none much above 1. */
import { sharedFloat64 } from "../../matrix/shared.js";
import { findEntry, isSymmetric } from "../../matrix/sparse.js";
import type { SparseMatrix } from "../../matrix/types.js";
import { graphOfSymmetric, permuteRows, symmetrize, type WeightedGraph } from "../distributed/symmetrize.js";
import { equilibrate } from "../scaling/equilibrate.js";
import { matchAndScale } from "../scaling/matching.js";
import type { Traits } from "./ladder.js";

/** Row i of the permuted matrix is row rowOrder[i]. Undefined where no row moves. */
export type RowOrder = Int32Array | undefined;

export interface Balanced {
  readonly rowOrder: RowOrder;
  /** The permuted matrix, unscaled, and the scales of its rows and columns. */
  readonly graph: WeightedGraph;
  readonly rowScale: Float64Array;
  readonly columnScale: Float64Array;
  /** Whether the values call for another row order than the one that was kept. */
  readonly outdated: boolean;
}

function diagonalEntry(a: SparseMatrix, i: number): number {
  const e = findEntry(a, i, i);
  return e < 0 ? 0 : a.values[e];
}

export function traitsOf(a: SparseMatrix): Traits {
  let diagonalSign = Math.sign(diagonalEntry(a, 0));
  for (let i = 1; i < a.rows && diagonalSign !== 0; i++) if (diagonalSign * diagonalEntry(a, i) <= 0) diagonalSign = 0;
  return { symmetric: isSymmetric(a), diagonalSign };
}

export function sameOrder(a: RowOrder, b: RowOrder): boolean {
  return a && b ? a.every((row, i) => row === b[i]) : a === b;
}

/** A unit diagonal. The rows of a negative definite matrix change sign. */
export function balanceDefinite(a: SparseMatrix, { diagonalSign }: Traits): Balanced {
  const columnScale = sharedFloat64(a.rows);
  for (let i = 0; i < a.rows; i++) columnScale[i] = 1 / Math.sqrt(Math.abs(diagonalEntry(a, i)));
  const rowScale = diagonalSign > 0 ? columnScale : sharedFloat64(a.rows);
  if (diagonalSign < 0) columnScale.forEach((scale, i) => (rowScale[i] = -scale));
  return { rowOrder: undefined, graph: graphOfSymmetric(a), rowScale, columnScale, outdated: false };
}

export function permuted(values: Float64Array, order: RowOrder): Float64Array {
  if (!order) return values;
  const result = sharedFloat64(values.length);
  for (let i = 0; i < order.length; i++) result[i] = values[order[i]];
  return result;
}

/** By a maximum-weight matching. `kept` holds the row order to a given one, which a partition depends on. */
export function balanceGeneral(a: SparseMatrix, traits: Traits, kept?: { rowOrder: RowOrder }): Balanced {
  const matching = matchAndScale(a);
  const best = matching.rowOfColumn.every((row, i) => row === i) ? undefined : matching.rowOfColumn;
  const rowOrder = kept ? kept.rowOrder : best;
  const outdated = !sameOrder(rowOrder, best);
  const { rowScale, columnScale } = outdated ? equilibrate(a) : matching;
  const graph = rowOrder
    ? symmetrize(permuteRows(a, rowOrder))
    : traits.symmetric
      ? graphOfSymmetric(a)
      : symmetrize(a);
  return { rowOrder, graph, rowScale: permuted(rowScale, rowOrder), columnScale, outdated };
}

/** The determinant by which permuting and scaling multiply that of the matrix. */
export function balancingDeterminant({ rowOrder, rowScale, columnScale }: Omit<Balanced, "graph">): {
  sign: number;
  log: number;
} {
  let [sign, log] = [1, 0];
  for (let i = 0; i < rowScale.length; i++) {
    log += Math.log(Math.abs(rowScale[i])) + Math.log(columnScale[i]);
    sign *= Math.sign(rowScale[i]);
  }
  const order = rowOrder?.slice() ?? [];
  for (let i = 0; i < order.length; i++) {
    for (let j = order[i]; j !== i; j = order[i], sign = -sign) [order[i], order[j]] = [order[j], j];
  }
  return { sign, log };
}

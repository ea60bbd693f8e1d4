/** Brings a square matrix into the form that is factored: large entries on the diagonal, and none much above 1. */
import { sharedFloat64 } from "../../matrix/shared.js";
import { findEntry } from "../../matrix/sparse.js";
import type { SparseMatrix } from "../../matrix/types.js";
import { graphOfSymmetric, permuteRows, sameEntries, symmetrize, type WeightedGraph } from "./symmetrize.js";
import { equilibrate } from "../scaling/equilibrate.js";
import { matchAndScale } from "../scaling/matching.js";

/** Row i of the permuted matrix is row rowOrder[i]. Undefined where no row moves. */
export type RowOrder = Int32Array | undefined;

export interface Balancing {
  readonly rowOrder: RowOrder;
  /** Of the permuted matrix. */
  readonly rowScale: Float64Array;
  readonly columnScale: Float64Array;
  /** Whether the values call for another row order than the one that was kept. */
  readonly outdated: boolean;
}

export interface Balanced {
  /** The permuted matrix, unscaled. */
  readonly graph: WeightedGraph;
  readonly balancing: Balancing;
}

function diagonalEntry(a: SparseMatrix, i: number): number {
  const e = findEntry(a, i, i);
  return e < 0 ? 0 : a.values[e];
}

/** Whether the whole diagonal has one sign, as that of a definite matrix does. */
export function hasDefiniteDiagonal(a: SparseMatrix): boolean {
  const sign = Math.sign(diagonalEntry(a, 0));
  for (let i = 0; i < a.rows; i++) if (sign * diagonalEntry(a, i) <= 0) return false;
  return true;
}

export function sameOrder(a: RowOrder, b: RowOrder): boolean {
  return a && b ? sameEntries(a, b) : a === b;
}

/** A unit diagonal. The rows of a negative definite matrix change sign. */
export function balanceDefinite(a: SparseMatrix): Balanced {
  const diagonalSign = Math.sign(diagonalEntry(a, 0));
  const columnScale = sharedFloat64(a.rows);
  for (let i = 0; i < a.rows; i++) columnScale[i] = 1 / Math.sqrt(Math.abs(diagonalEntry(a, i)));
  const rowScale = diagonalSign > 0 ? columnScale : sharedFloat64(a.rows);
  if (diagonalSign < 0) columnScale.forEach((scale, i) => (rowScale[i] = -scale));
  return { graph: graphOfSymmetric(a), balancing: { rowOrder: undefined, rowScale, columnScale, outdated: false } };
}

export function permuted(values: Float64Array, order: RowOrder): Float64Array {
  if (!order) return values;
  const result = sharedFloat64(values.length);
  for (let i = 0; i < order.length; i++) result[i] = values[order[i]];
  return result;
}

/** By a maximum-weight matching. `kept` holds the row order to a given one, which a partition depends on. */
export function balanceGeneral(a: SparseMatrix, symmetric: boolean, kept?: { rowOrder: RowOrder }): Balanced {
  const matching = matchAndScale(a);
  const best = matching.rowOfColumn.every((row, i) => row === i) ? undefined : matching.rowOfColumn;
  const rowOrder = kept ? kept.rowOrder : best;
  const outdated = !sameOrder(rowOrder, best);
  const { rowScale, columnScale } = outdated ? equilibrate(a) : matching;
  const graph = rowOrder ? symmetrize(permuteRows(a, rowOrder)) : symmetric ? graphOfSymmetric(a) : symmetrize(a);
  return { graph, balancing: { rowOrder, rowScale: permuted(rowScale, rowOrder), columnScale, outdated } };
}

/** The determinant by which permuting and scaling multiply that of the matrix. */
export function balancingDeterminant({ rowOrder, rowScale, columnScale }: Balancing): {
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

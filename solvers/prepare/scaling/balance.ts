/** Brings a square matrix into the form that is factored: large entries on the diagonal, and none much above 1. */
import { sharedFloat64 } from "../../../matrix/shared.js";
import { findEntry } from "../../../matrix/sparse.js";
import type { SparseMatrix } from "../../../matrix/types.js";
import { inChunks } from "../../../partition/exchange/team.js";
import type { Loop } from "../../../partition/graph/types.js";
import { equilibrate, type Scaling } from "./equilibrate.js";
import { matchAndScale } from "./matching.js";
import { graphOfSymmetric, permuteRows, sameEntries, symmetrize, type WeightedGraph } from "./symmetrize.js";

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

/** For rows that start at row `first` of a matrix. */
function diagonalEntry(a: SparseMatrix, i: number, first: number): number {
  const e = findEntry(a, i, first + i);
  return e < 0 ? 0 : a.values[e];
}

export function sameOrder(a: RowOrder, b: RowOrder): boolean {
  return a && b ? sameEntries(a, b) : a === b;
}

/** A unit diagonal, for rows that start at row `first`. Those of a negative definite matrix change sign. */
export function definiteScaling(loop: Loop, a: SparseMatrix, first: number = 0): Scaling {
  const isNegative = a.rows > 0 && diagonalEntry(a, 0, first) < 0;
  const [columnScale, rowScale = columnScale] = loop.once(() =>
    Array.from({ length: isNegative ? 2 : 1 }, () => sharedFloat64(a.rows)),
  );
  inChunks(loop, "scale diagonal", a.rows, (begin, end) => {
    for (let i = begin; i < end; i++) {
      const scale = 1 / Math.sqrt(Math.abs(diagonalEntry(a, i, first)));
      columnScale[i] = scale;
      if (isNegative) rowScale[i] = -scale;
    }
  });
  return { rowScale, columnScale };
}

/** All threads of the rank that has the matrix call it. `kept` is as in `balanceGeneral`. */
export function balance(
  loop: Loop,
  a: SparseMatrix,
  { rung, symmetric }: { rung: { factorization: string }; symmetric: boolean },
  kept?: { rowOrder: RowOrder },
): Balanced {
  if (rung.factorization !== "cholesky") return loop.once(() => balanceGeneral(a, symmetric, kept));
  return {
    graph: graphOfSymmetric(a),
    balancing: { rowOrder: undefined, ...definiteScaling(loop, a), outdated: false },
  };
}

export function permuted(values: Float64Array, order: RowOrder): Float64Array {
  if (!order) return values;
  const result = sharedFloat64(values.length);
  for (let i = 0; i < order.length; i++) result[i] = values[order[i]];
  return result;
}

/** By a maximum-weight matching. `kept` holds the row order to a given one, which a partition depends on. */
function balanceGeneral(a: SparseMatrix, symmetric: boolean, kept?: { rowOrder: RowOrder }): Balanced {
  const matching = matchAndScale(a);
  const best = matching.rowOfColumn.every((row, i) => row === i) ? undefined : matching.rowOfColumn;
  const rowOrder = kept ? kept.rowOrder : best;
  const outdated = !sameOrder(rowOrder, best);
  const { rowScale, columnScale } = outdated ? equilibrate(a) : matching;
  const graph = rowOrder ? symmetrize(permuteRows(a, rowOrder)) : symmetric ? graphOfSymmetric(a) : symmetrize(a);
  return { graph, balancing: { rowOrder, rowScale: permuted(rowScale, rowOrder), columnScale, outdated } };
}

/** The determinant by which permuting and scaling multiply that of the matrix, times that of earlier rows. */
export function balancingDeterminant(
  { rowOrder, rowScale, columnScale }: Balancing,
  earlier = { sign: 1, log: 0 },
): {
  sign: number;
  log: number;
} {
  let { sign, log } = earlier;
  for (let i = 0; i < rowScale.length; i++) {
    log += Math.log(Math.abs(rowScale[i])) + Math.log(columnScale[i]);
    sign *= Math.sign(rowScale[i]);
  }
  const order = rowOrder?.slice() ?? [];
  for (let i = 0; i < order.length; i++) {
    for (let j = order[i]; j !== i; j = order[i], sign = -sign) {
      order[i] = order[j];
      order[j] = j;
    }
  }
  return { sign, log };
}

/**
 * A matrix as an assignment problem: an entry is an edge of cost -log |a_ij|. Duals are the logarithms of scales. They
 * are feasible if no edge has a negative slack, cost - rowDual - columnDual, and prove a matching best if its edges have none.
 */
import { transpose } from "../../../matrix/sparse.js";
import type { SparseMatrix } from "../../../matrix/types.js";
import type { Scales } from "./equilibrate.js";

export const FREE = -1;
/** A slack below this is rounding, and counts as none. */
export const TIE = 1e-11;

/** The rows or the columns, each with its edges to the other shore. A stored zero has an infinite cost. */
export interface Shore {
  readonly start: Int32Array;
  readonly other: Int32Array;
  readonly cost: Float64Array;
  readonly dual: Float64Array;
  readonly mate: Int32Array;
}

export interface Assignment {
  readonly rows: Shore;
  readonly columns: Shore;
}

/** The problem with nothing matched, and the duals of `scaling`. */
export function assignmentOf(a: SparseMatrix, scaling: Scales): Assignment {
  const costs = { ...a, values: new Float64Array(a.rowStart[a.rows]) };
  for (let e = 0; e < costs.values.length; e++) {
    costs.values[e] = Number.isFinite(a.values[e]) ? -Math.log(Math.abs(a.values[e])) : Infinity;
  }
  return { rows: shoreOf(costs, scaling.rowScale), columns: shoreOf(transpose(costs), scaling.columnScale) };
}

function shoreOf({ rowStart: start, columnIndex: other, values: cost }: SparseMatrix, scale: Float64Array): Shore {
  const dual = new Float64Array(scale.length);
  for (let i = 0; i < scale.length; i++) dual[i] = Math.log(scale[i]);
  return { start, other, cost, dual, mate: new Int32Array(scale.length).fill(FREE) };
}

/** The cost of the edge from i to j; infinite if there is none. */
export function costOf({ start, other, cost }: Shore, i: number, j: number): number {
  for (let e = start[i]; e < start[i + 1]; e++) if (other[e] === j) return cost[e];
  return Infinity;
}

/** Gives each free vertex of `from` the largest feasible dual, or 0 if it has no edge. */
export function tightenFree(from: Shore, to: Shore): void {
  const { start, other, cost, dual, mate } = from;
  for (let i = 0; i < dual.length; i++) {
    if (mate[i] !== FREE) continue;
    let largest = Infinity;
    for (let e = start[i]; e < start[i + 1]; e++) largest = Math.min(largest, cost[e] - to.dual[other[e]]);
    dual[i] = largest === Infinity ? 0 : largest;
  }
}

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
  /** Both shores then have the same edges. */
  readonly isSymmetric: boolean;
}

/** What a shore keeps when it gains edges. */
type Standing = Pick<Shore, "dual" | "mate">;
export type Start = Record<"rows" | "columns", Standing>;

export type Duals = Record<"rows" | "columns", Float64Array>;

export function dualsOf({ rowScale, columnScale }: Scales): Duals {
  return { rows: logsOf(rowScale), columns: logsOf(columnScale) };
}

function logsOf(scale: Float64Array): Float64Array {
  const logs = new Float64Array(scale.length);
  for (let i = 0; i < scale.length; i++) logs[i] = Math.log(scale[i]);
  return logs;
}

/** With nothing matched. */
export function startFrom(duals: Duals): Start {
  const standing = (dual: Float64Array): Standing => ({
    dual: dual.slice(),
    mate: new Int32Array(dual.length).fill(FREE),
  });
  return { rows: standing(duals.rows), columns: standing(duals.columns) };
}

/** It takes over the arrays of `start`. */
export function assignmentOf(a: SparseMatrix, start: Start, isSymmetric: boolean): Assignment {
  const costs = { ...a, values: new Float64Array(a.rowStart[a.rows]) };
  for (let e = 0; e < costs.values.length; e++) {
    costs.values[e] = Number.isFinite(a.values[e]) ? -Math.log(Math.abs(a.values[e])) : Infinity;
  }
  return {
    rows: shoreOf(costs, start.rows),
    columns: shoreOf(isSymmetric ? costs : transpose(costs), start.columns),
    isSymmetric,
  };
}

function shoreOf({ rowStart: start, columnIndex: other, values: cost }: SparseMatrix, { dual, mate }: Standing): Shore {
  return { start, other, cost, dual, mate };
}

/** The cost of the edge from i to j; infinite if there is none. */
export function costOf({ start, other, cost }: Shore, i: number, j: number): number {
  for (let e = start[i]; e < start[i + 1]; e++) if (other[e] === j) return cost[e];
  return Infinity;
}

/** Frees the rows that have an edge with a negative slack, and their mates. */
export function freeInfeasible({ rows, columns }: Assignment): void {
  const { start, other, cost, dual, mate } = rows;
  for (let i = 0; i < mate.length; i++) {
    for (let e = start[i]; e < start[i + 1] && mate[i] !== FREE; e++) {
      if (cost[e] - dual[i] - columns.dual[other[e]] < -TIE) mate[i] = columns.mate[mate[i]] = FREE;
    }
  }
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

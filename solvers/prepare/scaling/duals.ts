/**
 * Chooses tame duals among the many that prove a matching best. They form a lattice: below any bounds on the row
 * duals there is a greatest solution, found by shortest paths, and likewise for the columns. The mean of the two is a
 * solution too, and strays from a wish by the least that is possible, in the max norm.
 */
import { IndexedHeap } from "../../../partition/graph/heap.js";
import { costOf, FREE, TIE, tightenFree, type Assignment, type Shore } from "./assignment.js";
import { LARGEST_SCALE, type Scales } from "./equilibrate.js";

const LARGEST_DUAL = Math.log(LARGEST_SCALE);
/** A dual this close to the wish is left where it is, which spares most of the search. */
const LEEWAY = 0.1;

/** Moves the duals near those of `wish`, or else into the range of doubles. False if the matching allows neither. */
export function balanceDuals(assignment: Assignment, wish: Scales): boolean {
  const { rows } = assignment;
  const n = rows.mate.length;
  const matchedCost = new Float64Array(n);
  const rowBound = new Float64Array(n);
  const columnBound = new Float64Array(n);
  for (let i = 0; i < n; i++) {
    const j = rows.mate[i];
    if (j === FREE) continue;
    matchedCost[i] = costOf(rows, i, j);
    const wished = (matchedCost[i] + Math.log(wish.rowScale[i]) - Math.log(wish.columnScale[j])) / 2;
    rowBound[i] = Math.min(Math.max(rows.dual[i], wished - LEEWAY), wished + LEEWAY);
    columnBound[j] = matchedCost[i] - rowBound[i];
  }
  if (settleBetween(assignment, matchedCost, rowBound, columnBound)) return true;

  for (let i = 0; i < n; i++) {
    const j = rows.mate[i];
    if (j !== FREE) rowBound[i] = columnBound[j] = LARGEST_DUAL - 1 + Math.min(matchedCost[i], 0);
  }
  return settleBetween(assignment, matchedCost, rowBound, columnBound);
}

/** Sets the duals to the mean of the two extreme solutions. Returns whether all are in range. */
function settleBetween(
  { rows, columns }: Assignment,
  matchedCost: Float64Array,
  rowBound: Float64Array,
  columnBound: Float64Array,
): boolean {
  const rowRise = greatestRise(rows, columns, rowBound);
  const columnRise = greatestRise(columns, rows, columnBound);
  for (let i = 0; i < matchedCost.length; i++) {
    const j = rows.mate[i];
    if (j === FREE) continue;
    rows.dual[i] += (rowRise[i] - columnRise[j]) / 2;
    columns.dual[j] = matchedCost[i] - rows.dual[i];
  }
  tightenFree(rows, columns);
  tightenFree(columns, rows);
  const inRange = (dual: number): boolean => Math.abs(dual) <= LARGEST_DUAL;
  return rows.dual.every(inRange) && columns.dual.every(inRange);
}

/** How far each matched dual of `shore` can rise, while its mate's falls as much, without passing `bound`. */
function greatestRise(shore: Shore, opposite: Shore, bound: Float64Array): Float64Array {
  const { dual, mate } = shore;
  const { start, other, cost } = opposite;
  const n = dual.length;
  const rise = new Float64Array(n);
  const heap = new IndexedHeap(n);
  const restrainOthers = (i: number): void => {
    const j = mate[i];
    for (let e = start[j], last = start[j + 1]; e < last; e++) {
      const k = other[e];
      const limit = rise[i] + Math.max(cost[e] - opposite.dual[j] - dual[k], 0);
      if (limit >= rise[k] - TIE || mate[k] === FREE) continue;
      rise[k] = limit;
      heap.offer(k, limit);
    }
  };
  for (let i = 0; i < n; i++) rise[i] = bound[i] - dual[i];
  for (let i = 0; i < n; i++) if (mate[i] !== FREE && !heap.has(i)) restrainOthers(i);
  while (heap.size > 0) restrainOthers(heap.pop());
  return rise;
}

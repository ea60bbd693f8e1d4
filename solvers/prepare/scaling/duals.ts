/**
 * Chooses tame duals among the many that prove a matching best. They form a lattice: below any bounds on the row
 * duals there is a greatest solution, found by shortest paths, and likewise for the columns. The mean of the two is a
 * solution too, and strays from a wish by the least that is possible, in the max norm.
 */
import { IndexedHeap } from "../../../partition/graph/heap.js";
import { costOf, FREE, TIE, tightenFree, type Assignment, type Duals, type Shore } from "./assignment.js";
import { LARGEST_SCALE } from "./equilibrate.js";

const LARGEST_DUAL = Math.log(LARGEST_SCALE);
/** A dual this close to the wish is left where it is, which spares most of the search. */
const LEEWAY = 0.1;

/** Moves the duals near those of `wish`, or else into the range of doubles. False if the matching allows neither. */
export function balanceDuals(assignment: Assignment, wish: Duals): boolean {
  const { rows } = assignment;
  const n = rows.mate.length;
  const matchedCost = new Float64Array(n);
  const rowBound = new Float64Array(n);
  const columnBound = new Float64Array(n);
  for (let i = 0; i < n; i++) {
    const j = rows.mate[i];
    if (j === FREE) continue;
    matchedCost[i] = costOf(rows, i, j);
    const wished = (matchedCost[i] + wish.rows[i] - wish.columns[j]) / 2;
    rowBound[i] = Math.min(Math.max(rows.dual[i], wished - LEEWAY), wished + LEEWAY);
    columnBound[j] = matchedCost[i] - rowBound[i];
  }
  const isMirrored = assignment.isSymmetric && !rows.mate.includes(FREE);
  if (isMirrored ? settleEvenly(assignment, rowBound) : settleBetween(assignment, matchedCost, rowBound, columnBound))
    return true;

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
  return isInRange(rows) && isInRange(columns);
}

/** Likewise for a symmetric matrix with a perfect matching. One extreme solution is the mirror image of the other. */
function settleEvenly({ rows, columns }: Assignment, rowBound: Float64Array): boolean {
  const rise = greatestRise(rows, columns, rowBound);
  for (let i = 0; i < rise.length; i++) {
    rows.dual[i] = columns.dual[i] = (rows.dual[i] + rise[i] + columns.dual[i] - rise[columns.mate[i]]) / 2;
  }
  return isInRange(rows);
}

function isInRange({ dual }: Shore): boolean {
  for (let i = 0; i < dual.length; i++) if (!(Math.abs(dual[i]) <= LARGEST_DUAL)) return false;
  return true;
}

/** How far each matched dual of `shore` can rise, while its mate's falls as much, without passing `bound`. */
function greatestRise(shore: Shore, opposite: Shore, bound: Float64Array): Float64Array {
  const search = new RiseSearch(shore, opposite, bound);
  search.start();
  search.finish();
  return search.rise;
}

/** Dijkstra's search from all vertices at once. Only those that another restrains enter the heap. */
class RiseSearch {
  readonly rise: Float64Array;
  private readonly heap: IndexedHeap;
  /** Restrained over tight edges by the least in the heap, and so final without a turn in it. */
  private readonly ties: Int32Array;
  private tieCount = 0;

  constructor(
    private readonly shore: Shore,
    private readonly opposite: Shore,
    bound: Float64Array,
  ) {
    const n = bound.length;
    this.rise = new Float64Array(n);
    for (let i = 0; i < n; i++) this.rise[i] = bound[i] - shore.dual[i];
    this.heap = new IndexedHeap(n);
    this.ties = new Int32Array(n);
  }

  start(): void {
    const { mate } = this.shore;
    for (let i = 0; i < mate.length; i++) if (mate[i] !== FREE && !this.heap.has(i)) this.restrainOthers(i, -1);
  }

  finish(): void {
    const { heap, rise, ties } = this;
    while (heap.size > 0) {
      const key = heap.leastKey;
      const i = heap.pop();
      if (rise[i] < key) continue;
      this.restrainOthers(i, TIE);
      while (this.tieCount > 0) this.restrainOthers(ties[--this.tieCount], TIE);
    }
  }

  /** Edges with a slack below `tie` bypass the heap. */
  private restrainOthers(i: number, tie: number): void {
    const { rise, opposite } = this;
    const { dual, mate } = this.shore;
    const { start, other, cost } = opposite;
    const j = mate[i];
    const own = opposite.dual[j];
    for (let e = start[j], last = start[j + 1]; e < last; e++) {
      const k = other[e];
      if (rise[i] >= rise[k] - TIE) continue;
      const slack = Math.max(cost[e] - own - dual[k], 0);
      const limit = rise[i] + slack;
      if (limit >= rise[k] - TIE || mate[k] === FREE) continue;
      rise[k] = slack < tie ? rise[i] : limit;
      if (slack < tie) this.ties[this.tieCount++] = k;
      else this.heap.offer(k, limit);
    }
  }
}

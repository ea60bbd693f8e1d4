/** Which unknowns belong to one mesh node, and so which component of the field each of them is. */
import { consecutive } from "../../../matrix/arrays.js";
import { sharedFloat64 } from "../../../matrix/shared.js";
import { largestMagnitude } from "../../../matrix/sparse.js";
import type { DenseMatrix } from "../../../matrix/types.js";
import { holdsEverywhere, reduce, type Team } from "../../../partition/exchange/team.js";
import { fetchColumns, request } from "../../../partition/exchange/transfer.js";

/** More unknowns at one point are taken as a sign of useless coordinates. */
const MOST_COMPONENTS = 8;

function label(unknowns: number, componentOf: (i: number) => number): Float64Array {
  const component = sharedFloat64(unknowns);
  for (let i = 0; i < unknowns; i++) component[i] = componentOf(i);
  return component;
}

function samePoint(a: DenseMatrix, i: number, b: DenseMatrix, j: number): boolean {
  for (let axis = 0; axis < a.columns; axis++)
    if (a.values[axis * a.rows + i] !== b.values[axis * b.rows + j]) return false;
  return true;
}

/** The points of a team, whose rank r has those from starts[r] up to starts[r + 1]. */
export interface Points {
  readonly team: Team;
  readonly starts: Int32Array;
  readonly own: DenseMatrix;
}

function fetchPoints({ team, starts, own }: Points, first: number, rows: number): DenseMatrix {
  const wanted = team.once(() => consecutive(first, rows));
  return fetchColumns(team, request(team, starts, wanted), own, rows);
}

/** Whether each point from `period` up to `end` is the one that lies `period` before it. */
function hasPeriod(points: Points, period: number, end: number): boolean {
  const { team, starts, own } = points;
  const from = Math.max(starts[team.rank], period);
  const earlier = fetchPoints(points, from - period, Math.max(0, Math.min(starts[team.rank + 1], end) - from));
  return holdsEverywhere(team, () => {
    for (let k = 0; k < earlier.rows; k++) if (!samePoint(earlier, k, own, from - starts[team.rank] + k)) return false;
    return true;
  });
}

/** The number of times that the whole list of points repeats, as it does where a field is given component by component. */
function repeats(points: Points, total: number): number {
  for (let count = Math.min(MOST_COMPONENTS, total); count > 1; count--) {
    const period = total / count;
    if (Number.isInteger(period) && hasPeriod(points, period, period + 1) && hasPeriod(points, period, total))
      return count;
  }
  return 1;
}

/** How many of the points just before each own one are the same as it; undefined where none is. */
function countRuns(own: DenseMatrix, before: DenseMatrix): Float64Array | undefined {
  let first = 0;
  while (own.rows > 0 && first < before.rows && samePoint(own, 0, before, before.rows - 1 - first)) first++;
  let component = first > 0 ? sharedFloat64(own.rows).fill(first, 0, 1) : undefined;
  for (let i = 1; i < own.rows; i++) {
    if (!samePoint(own, i, own, i - 1)) continue;
    component ??= sharedFloat64(own.rows);
    component[i] = component[i - 1] + 1;
  }
  return component;
}

/** The component of each of the rank's unknowns; undefined for a scalar field. */
export function findComponents(points: Points): Float64Array | undefined {
  const { team, starts, own } = points;
  const [first, total] = [starts[team.rank], starts[team.ranks]];
  const lead = Math.min(first, MOST_COMPONENTS);
  const before = fetchPoints(points, first - lead, lead);
  const runs = team.once(() => countRuns(own, before));
  const [longest] = reduce(team, "max", () => [runs ? largestMagnitude(runs) : 0]);
  if (longest > 0) return longest < MOST_COMPONENTS ? (runs ?? team.once(() => sharedFloat64(own.rows))) : undefined;
  const period = total / repeats(points, total);
  return period < total ? team.once(() => label(own.rows, (i) => Math.floor((first + i) / period))) : undefined;
}

/** For `count` unknowns from `first` on. */
export function interleavedComponents(first: number, count: number, unknownsPerNode: number): Float64Array {
  return label(count, (i) => (first + i) % unknownsPerNode);
}

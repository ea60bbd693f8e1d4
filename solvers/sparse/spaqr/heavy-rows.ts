/**
 * Rows of huge weight are constraints, and QR would lose the other rows in their rounding. So they are capped. A best
 * fit of the capped problem that satisfies them is also one of the given problem, whatever their weights (Van Loan, 1985).
 */
import { sharedFloat64 } from "../../../matrix/shared.js";
import type { SparseMatrix } from "../../../matrix/types.js";
import { reduce, type Team } from "../../../partition/exchange/team.js";
import type { DistributedMatrix } from "../../prepare/distributed-matrix.js";

/** As a power of two. A constraint of this weight is missed by about the inverse square, which is below rounding. */
const LARGEST_WEIGHT = 30;
const LOWEST_EXPONENT = -1074;
const EXPONENTS = 2099;

/** Counted from the lowest that there is. An empty row has none. */
function exponentOf({ rowStart, values }: SparseMatrix, row: number): number {
  let largest = 0;
  for (let e = rowStart[row]; e < rowStart[row + 1]; e++) largest = Math.max(largest, Math.abs(values[e]));
  return Math.floor(Math.log2(largest)) - LOWEST_EXPONENT;
}

/** How many rows have a largest entry of each exponent. */
function rowsBySize(a: SparseMatrix): number[] {
  const counts = new Array<number>(EXPONENTS).fill(0);
  for (let row = 0; row < a.rows; row++) {
    const exponent = exponentOf(a, row);
    if (exponent >= 0) counts[exponent]++;
  }
  return counts;
}

/** The largest exponent that a row keeps, if any has more. Fewer rows than columns do, so they can all be satisfied. */
function capOf(counts: ArrayLike<number>, columns: number): number | undefined {
  let highest: number | undefined;
  for (let exponent = EXPONENTS - 1, heavier = 0; exponent >= 0; exponent--) {
    if (counts[exponent] > 0) highest ??= exponent;
    heavier += counts[exponent];
    if (heavier >= columns) return highest! > exponent + LARGEST_WEIGHT ? exponent + LARGEST_WEIGHT : undefined;
  }
  return undefined;
}

/** Powers of two. Undefined where no row is that heavy. */
export function heavyRowWeights(team: Team, { own, columns }: DistributedMatrix): Float64Array | undefined {
  const cap = capOf(
    reduce(team, "sum", () => rowsBySize(own)),
    columns,
  );
  if (cap === undefined) return undefined;
  return team.once(() => {
    const weights = sharedFloat64(own.rows);
    for (let row = 0; row < own.rows; row++)
      weights[row] = 2 ** Math.max(-1000, Math.min(0, cap - exponentOf(own, row)));
    return weights;
  });
}

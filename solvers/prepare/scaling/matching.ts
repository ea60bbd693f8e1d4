/** The maximum-product matching of rows to columns, and its scaling (Duff and Koster, 2001). */
import { sharedFloat64 } from "../../../matrix/shared.js";
import type { SparseMatrix } from "../../../matrix/types.js";
import { sharedCopy } from "../../../partition/graph/sets.js";
import {
  assignmentOf,
  costOf,
  dualsOf,
  type Duals,
  FREE,
  freeInfeasible,
  startFrom,
  TIE,
  tightenFree,
  type Assignment,
  type Start,
} from "./assignment.js";
import { augmentFully } from "./augment.js";
import { balanceDuals } from "./duals.js";
import { equilibrate, largeEntries, type Scales } from "./equilibrate.js";

/**
 * No scaled entry exceeds one, and the matched ones equal it. Where that takes scales beyond the range of doubles, as
 * along a long chain of entries that each outweigh the diagonal, the scaling is only an equilibration.
 */
export interface Matching extends Scales {
  /** A permutation. `rowScale` is indexed by the original row. */
  readonly rowOfColumn: Int32Array;
  /** How many columns got a row with no entry in them, because the matrix is structurally singular. */
  readonly unmatched: number;
}

/**
 * Entries that are small once equilibrated are seldom matched. So the search first leaves out those below each of these
 * in turn, and is done if its scales bound them all the same. That spares most logarithms and most of each scan.
 */
const FLOORS = [1 / 4, 1 / 32];
/** A search that may have to be repeated must leave out more than this share of the entries. */
const WORTHWHILE = 1 / 2;

/** For a real square matrix. Among equally good matchings, the diagonal is kept. Knowing of symmetry saves work. */
export function matchAndScale(a: SparseMatrix, isSymmetric: boolean = false): Matching {
  const even = equilibrate(a);
  const wish = dualsOf(even);
  const start = startFrom(wish);
  for (const floor of FLOORS) {
    const large = largeEntries(a, even, floor);
    if (large.rowStart[a.rows] > WORTHWHILE * a.rowStart[a.rows]) break;
    const scales = improve(assignmentOf(large, start, isSymmetric), wish);
    if (scales && !start.rows.mate.includes(FREE) && boundsSmallEntries(a, scales, even, floor))
      return matchingOf(start, scales);
  }
  return matchingOf(start, improve(assignmentOf(a, start, isSymmetric), wish) ?? even);
}

/** Makes the matching the best one. Returns the scales that prove it, near `wish`, unless they are out of range. */
function improve(assignment: Assignment, wish: Duals): Scales | undefined {
  const { rows, columns } = assignment;
  freeInfeasible(assignment);
  tightenFree(rows, columns);
  tightenFree(columns, rows);
  matchTightDiagonal(assignment);
  augmentFully(assignment);
  restoreDiagonal(assignment);
  if (!balanceDuals(assignment, wish)) return undefined;
  const [rowScale, columnScale] = [rows, columns].map(({ dual }) => {
    const scale = sharedFloat64(dual.length);
    for (let i = 0; i < dual.length; i++) scale[i] = Math.exp(dual[i]);
    return scale;
  });
  return { rowScale, columnScale };
}

/** Whether `scales` keep the entries within one that are below `floor` under `even`. Few rows need reading for that. */
function boundsSmallEntries(a: SparseMatrix, { rowScale, columnScale }: Scales, even: Scales, floor: number): boolean {
  const { rows, rowStart, columnIndex, values } = a;
  let growth = 0;
  for (let j = 0; j < rows; j++) growth = Math.max(growth, columnScale[j] / even.columnScale[j]);
  for (let i = 0; i < rows; i++) {
    if (floor * growth * (rowScale[i] / even.rowScale[i]) <= 1) continue;
    const limit = (1 + 10 * TIE) / rowScale[i];
    for (let e = rowStart[i], last = rowStart[i + 1]; e < last; e++) {
      if (Math.abs(values[e]) * columnScale[columnIndex[e]] > limit) return false;
    }
  }
  return true;
}

function matchingOf(found: Start, scales: Scales): Matching {
  const unmatched = pairLeftovers(found);
  return { rowOfColumn: sharedCopy(found.columns.mate), ...scales, unmatched };
}

function diagonalSlack({ rows, columns }: Assignment, i: number): number {
  return costOf(rows, i, i) - rows.dual[i] - columns.dual[i];
}

function matchTightDiagonal(assignment: Assignment): void {
  const { rows, columns } = assignment;
  for (let i = 0; i < rows.mate.length; i++) {
    if (rows.mate[i] === FREE && columns.mate[i] === FREE && diagonalSlack(assignment, i) < TIE)
      rows.mate[i] = columns.mate[i] = i;
  }
}

/** Undoes each cycle of the matching that is no better than the diagonal. */
function restoreDiagonal(assignment: Assignment): void {
  const { rows, columns } = assignment;
  const seen = new Uint8Array(rows.mate.length);
  for (let first = 0; first < seen.length; first++) {
    if (seen[first] !== 0 || rows.mate[first] === first) continue;
    let i = first;
    for (; i !== FREE && seen[i] === 0 && diagonalSlack(assignment, i) < 10 * TIE; i = rows.mate[i]) seen[i] = 1;
    if (i !== first || seen[first] === 0) continue;
    while (rows.mate[i] !== i) {
      const next = rows.mate[i];
      rows.mate[i] = columns.mate[i] = i;
      i = next;
    }
  }
}

/** Gives each free column the free row at the end of its chain, which is its own if that is free. Counts them. */
function pairLeftovers({ rows, columns }: Start): number {
  let unmatched = 0;
  for (let j = 0; j < columns.mate.length; j++) {
    if (columns.mate[j] !== FREE) continue;
    let i = j;
    while (rows.mate[i] !== FREE) i = rows.mate[i];
    columns.mate[j] = i;
    unmatched++;
  }
  return unmatched;
}

/** The maximum-product matching of rows to columns, and its scaling (Duff and Koster, 2001). */
import { sharedInt32 } from "../../../matrix/shared.js";
import type { SparseMatrix } from "../../../matrix/types.js";
import { assignmentOf, costOf, FREE, TIE, tightenFree, type Assignment } from "./assignment.js";
import { augmentFully } from "./augment.js";
import { balanceDuals } from "./duals.js";
import { equilibrate, type Scales } from "./equilibrate.js";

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

/** For a real square matrix. Among equally good matchings, the diagonal is kept. */
export function matchAndScale(a: SparseMatrix): Matching {
  const rowOfColumn = sharedInt32(a.rows);
  const scaling = equilibrate(a);
  const assignment = assignmentOf(a, scaling);
  const { rows, columns } = assignment;
  tightenFree(rows, columns);
  tightenFree(columns, rows);
  matchTightDiagonal(assignment);
  augmentFully(assignment);
  restoreDiagonal(assignment);
  if (balanceDuals(assignment, scaling)) {
    for (let i = 0; i < a.rows; i++) {
      scaling.rowScale[i] = Math.exp(rows.dual[i]);
      scaling.columnScale[i] = Math.exp(columns.dual[i]);
    }
  }
  const unmatched = pairLeftovers(assignment);
  rowOfColumn.set(columns.mate);
  return { rowOfColumn, ...scaling, unmatched };
}

function diagonalSlack({ rows, columns }: Assignment, i: number): number {
  return costOf(rows, i, i) - rows.dual[i] - columns.dual[i];
}

function matchTightDiagonal(assignment: Assignment): void {
  const { rows, columns } = assignment;
  for (let i = 0; i < rows.mate.length; i++) {
    if (diagonalSlack(assignment, i) < TIE) rows.mate[i] = columns.mate[i] = i;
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
function pairLeftovers({ rows, columns }: Assignment): number {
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

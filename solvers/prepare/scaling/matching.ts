/** The maximum-product matching of rows to columns, and its scaling (Duff and Koster, 2001). */
import { sharedFloat64, sharedInt32 } from "../../../matrix/shared.js";
import type { SparseMatrix } from "../../../matrix/types.js";
import { assignmentOf, costOf, FREE, TIE, tightenFree, type Assignment } from "./assignment.js";
import { augmentFully } from "./augment.js";
import { balanceDuals } from "./duals.js";
import { equilibrate, LARGEST_SCALE, type Scaling } from "./equilibrate.js";

/**
 * No scaled entry exceeds one, and the matched ones equal it. Where that takes scales beyond the range of doubles, as
 * along a long chain of entries that each outweigh the diagonal, the scaling is only an equilibration.
 */
export interface Matching extends Scaling {
  /** A permutation. `rowScale` is indexed by the original row. */
  readonly rowOfColumn: Int32Array;
  /** How many columns got a row with no entry in them, because the matrix is structurally singular. */
  readonly unmatched: number;
}

/** For a real square matrix. Among equally good matchings, the diagonal is kept. */
export function matchAndScale(a: SparseMatrix): Matching {
  const rowOfColumn = sharedInt32(a.rows);
  const byDiagonal = scaleByDiagonal(a);
  if (byDiagonal !== undefined) {
    for (let j = 0; j < a.rows; j++) rowOfColumn[j] = j;
    return { rowOfColumn, ...byDiagonal, unmatched: 0 };
  }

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

/** Scales the diagonal to one, if one of the ways to do so leaves no larger entry. */
function scaleByDiagonal(a: SparseMatrix): Scaling | undefined {
  const scale = diagonalScale(a);
  for (const make of scale ? diagonalScalings(scale) : []) {
    const scaling = make();
    if (boundsEntries(a, scaling)) return scaling;
  }
  return undefined;
}

/** One over the root of each diagonal entry, unless any is out of range. */
export function diagonalScale({ rows, rowStart, columnIndex, values }: SparseMatrix): Float64Array | undefined {
  const scale = sharedFloat64(rows);
  for (let i = 0; i < rows; i++) {
    let e = rowStart[i];
    while (e < rowStart[i + 1] && columnIndex[e] !== i) e++;
    const diagonal = e < rowStart[i + 1] ? Math.abs(values[e]) : 0;
    if (!(diagonal >= 1 / LARGEST_SCALE && diagonal <= LARGEST_SCALE)) return undefined;
    scale[i] = 1 / Math.sqrt(diagonal);
  }
  return scale;
}

/** From both sides, by rows, and by columns. */
export function diagonalScalings(scale: Float64Array): (() => Scaling)[] {
  const ones = (): Float64Array => sharedFloat64(scale.length).fill(1);
  const squares = (): Float64Array => {
    const result = sharedFloat64(scale.length);
    for (let i = 0; i < scale.length; i++) result[i] = scale[i] * scale[i];
    return result;
  };
  return [
    () => ({ rowScale: scale, columnScale: scale }),
    () => ({ rowScale: squares(), columnScale: ones() }),
    () => ({ rowScale: ones(), columnScale: squares() }),
  ];
}

export function boundsEntries(a: SparseMatrix, { rowScale, columnScale }: Scaling): boolean {
  const { rows, rowStart, columnIndex, values } = a;
  for (let i = 0; i < rows; i++) {
    const limit = (1 + TIE) / rowScale[i];
    for (let e = rowStart[i], last = rowStart[i + 1]; e < last; e++) {
      if (Math.abs(values[e]) * columnScale[columnIndex[e]] > limit) return false;
    }
  }
  return true;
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

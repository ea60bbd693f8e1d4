/** Equilibration in the max norm (Ruiz, 2001). A few passes over all entries, and then some over the largest. */
import { sharedRoom, trimmed } from "../../../matrix/assemble.js";
import { sharedFloat64, sharedInt32 } from "../../../matrix/shared.js";
import type { SparseMatrix } from "../../../matrix/types.js";

/** The scaled matrix has the entries rowScale[i] a_ij columnScale[j]. */
export interface Scales {
  readonly rowScale: Float64Array;
  readonly columnScale: Float64Array;
}

/** No scale passes this, nor its inverse. */
export const LARGEST_SCALE = 1e305;
const TOLERANCE = 0.01;
/** Each pass about halves the logarithm of a norm, so this is enough for the whole range of doubles. */
const MOST_PASSES = 24;
/** Once no scale changes by more, few entries can still become the largest of their row or column. */
const NARROWING_CHANGE = 100;

/**
 * Scales the largest entry of each row and column to about one, and none above. An empty row or column keeps the
 * scale 1, and a symmetric matrix gets equal row and column scales.
 */
export function equilibrate(a: SparseMatrix): Scales {
  const scales = { rowScale: sharedFloat64(a.rows).fill(1), columnScale: sharedFloat64(a.columns).fill(1) };
  const rowNorm = new Float64Array(a.rows);
  const columnNorm = new Float64Array(a.columns);
  for (let pass = 0, contenders = a; pass < MOST_PASSES; pass++) {
    measure(contenders, scales, rowNorm, columnNorm);
    const change = Math.max(rescale(scales.rowScale, rowNorm), rescale(scales.columnScale, columnNorm));
    if (change <= TOLERANCE) break;
    // From the second pass on, no entry is above one and scales only grow: by the root of their norm again, at the most.
    if (pass === 0 || contenders !== a || change > NARROWING_CHANGE) continue;
    const most = {
      rowScale: overRoots(scales.rowScale, rowNorm),
      columnScale: overRoots(scales.columnScale, columnNorm),
    };
    contenders = largeEntries(a, most, 1 - TOLERANCE);
  }
  return scales;
}

/** The diagonal, and the entries that are at least `floor` once scaled. They are copied unscaled. */
export function largeEntries(a: SparseMatrix, { rowScale, columnScale }: Scales, floor: number): SparseMatrix {
  const { rows, columns, rowStart: start, columnIndex: index, values: all } = a;
  const rowStart = sharedInt32(rows + 1);
  // Of this upper bound, only the pages that get written take memory.
  const { columnIndex, values } = sharedRoom(start[rows], false);
  for (let i = 0, next = 0; i < rows; rowStart[++i] = next) {
    const r = rowScale[i];
    for (let e = start[i], last = start[i + 1]; e < last; e++) {
      const j = index[e];
      // The larger scale first: this cannot overflow, and rounds a_ij and a_ji alike.
      const c = columnScale[j];
      if ((r > c ? Math.abs(all[e]) * r * c : Math.abs(all[e]) * c * r) < floor && j !== i) continue;
      columnIndex[next] = j;
      values[next++] = all[e];
    }
  }
  return trimmed({ rows, columns, rowStart, columnIndex, values });
}

/** Each norm still lacks the scale of its own row or column, so a_ij and a_ji are rounded alike. */
function measure(
  a: SparseMatrix,
  { rowScale, columnScale }: Scales,
  rowNorm: Float64Array,
  columnNorm: Float64Array,
): void {
  const { rows, rowStart, columnIndex, values } = a;
  columnNorm.fill(0);
  for (let i = 0; i < rows; i++) {
    const r = rowScale[i];
    let norm = 0;
    for (let e = rowStart[i], last = rowStart[i + 1]; e < last; e++) {
      const j = columnIndex[e];
      const size = Math.abs(values[e]);
      if (size * r > columnNorm[j]) columnNorm[j] = size * r;
      if (size * columnScale[j] > norm) norm = size * columnScale[j];
    }
    rowNorm[i] = norm;
  }
}

function overRoots(scale: Float64Array, norm: Float64Array): Float64Array {
  const result = new Float64Array(scale.length);
  for (let i = 0; i < scale.length; i++) result[i] = scale[i] / Math.sqrt(norm[i] || 1);
  return result;
}

/** Completes each norm, and divides the scale by its root. Returns the largest relative change. */
function rescale(scale: Float64Array, norm: Float64Array): number {
  let change = 0;
  for (let i = 0; i < scale.length; i++) {
    norm[i] *= scale[i];
    if (norm[i] === 0) continue;
    const next = Math.min(Math.max(scale[i] / Math.sqrt(norm[i]), 1 / LARGEST_SCALE), LARGEST_SCALE);
    change = Math.max(change, Math.abs(next / scale[i] - 1));
    scale[i] = next;
  }
  return change;
}

/** Equilibration in the max norm (Ruiz, 2001). At most a few dozen passes over the entries. */
import { sharedFloat64 } from "../../../matrix/shared.js";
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

/**
 * Scales the largest entry of each row and column to about one, and none above. An empty row or column keeps the
 * scale 1, and a symmetric matrix gets equal row and column scales.
 */
export function equilibrate(a: SparseMatrix): Scales {
  const { rows, columns, rowStart, columnIndex, values } = a;
  const rowScale = sharedFloat64(rows).fill(1);
  const columnScale = sharedFloat64(columns).fill(1);
  const rowNorm = new Float64Array(rows);
  const columnNorm = new Float64Array(columns);
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    columnNorm.fill(0);
    for (let i = 0; i < rows; i++) {
      const r = rowScale[i];
      let norm = 0;
      for (let e = rowStart[i], last = rowStart[i + 1]; e < last; e++) {
        const j = columnIndex[e];
        // The larger scale first: this cannot overflow, and rounds a_ij and a_ji alike.
        const c = columnScale[j];
        const entry = r > c ? Math.abs(values[e]) * r * c : Math.abs(values[e]) * c * r;
        if (entry > norm) norm = entry;
        if (entry > columnNorm[j]) columnNorm[j] = entry;
      }
      rowNorm[i] = norm;
    }
    if (Math.max(rescale(rowScale, rowNorm), rescale(columnScale, columnNorm)) <= TOLERANCE) break;
  }
  return { rowScale, columnScale };
}

/** Divides each scale by the root of its norm. Returns the largest relative change. */
function rescale(scale: Float64Array, norm: Float64Array): number {
  let change = 0;
  for (let i = 0; i < scale.length; i++) {
    if (norm[i] === 0) continue;
    const next = Math.min(Math.max(scale[i] / Math.sqrt(norm[i]), 1 / LARGEST_SCALE), LARGEST_SCALE);
    change = Math.max(change, Math.abs(next / scale[i] - 1));
    scale[i] = next;
  }
  return change;
}

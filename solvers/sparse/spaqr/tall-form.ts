/** The tall matrix T that is factored: a tall A itself, and else its transpose. */
import { sharedFloat64, sharedInt32 } from "../../../matrix/shared.js";
import { transpose } from "../../../matrix/sparse.js";
import type { SparseMatrix } from "../../../matrix/types.js";
import type { Given } from "../../prepare/given.js";
import { normalizer } from "../../prepare/residual.js";
import { matchAndScale } from "../../prepare/scaling/matching.js";
import type { Rung } from "../factor/system.js";
import { heavyRowWeights } from "./heavy-rows.js";

export interface TallForm extends Given {
  /** Its rows count as multiplied by this. */
  readonly rowScale: Float64Array;
  readonly solutionScale: Float64Array;
  /** The part of `rowScale` that caps heavy rows, if any. */
  readonly rowWeights?: Float64Array;
}

/** An equation lies where its largest entry does, of those that are `known`. */
function homesOfRows({ rows, rowStart, columnIndex, values }: SparseMatrix, known: number): Int32Array {
  const home = new Int32Array(rows);
  for (let row = 0; row < rows; row++) {
    for (let e = rowStart[row], largest = -1; e < rowStart[row + 1] && columnIndex[e] < known; e++) {
      if (Math.abs(values[e]) > largest) {
        largest = Math.abs(values[e]);
        home[row] = columnIndex[e];
      }
    }
  }
  return home;
}

function hintsForRows({ matrix, coordinates, parts }: Given): Omit<Given, "matrix"> {
  const known = coordinates?.rows ?? parts?.length;
  if (known === undefined) return {};
  const home = homesOfRows(matrix, known);
  const { rows } = matrix;
  const rowParts = parts && sharedInt32(rows);
  rowParts?.set(home.map((column) => parts![column]));
  if (!coordinates) return { parts: rowParts };
  const values = sharedFloat64(rows * coordinates.columns);
  for (let i = 0; i < values.length; i++) values[i] = coordinates.values[home[i % rows] + known * Math.floor(i / rows)];
  return { coordinates: { rows, columns: coordinates.columns, values }, parts: rowParts };
}

/**
 * Scaling the rows of T would change a least-squares or a minimum-norm problem, so those get one factor, against
 * overflow. The square variant is free to take the scales of a maximum-weight matching.
 */
export function tallForm(given: Given, { withoutMatching, withHeavyRows }: Rung): TallForm {
  const a = given.matrix;
  const uniform = (length: number): Float64Array => sharedFloat64(length).fill(normalizer(a.values));
  if (a.rows > a.columns) {
    const rowWeights = withHeavyRows ? undefined : heavyRowWeights(a);
    const rowScale = uniform(a.rows);
    if (!rowWeights) return { ...given, rowScale, solutionScale: uniform(a.columns) };
    const scale = rowScale[0] / rowWeights.reduce((least, weight) => Math.min(least, weight));
    rowWeights.forEach((weight, row) => (rowScale[row] = weight * scale));
    return { ...given, rowScale, rowWeights, solutionScale: sharedFloat64(a.columns).fill(scale) };
  }
  const scale = a.rows === a.columns && !withoutMatching ? matchAndScale(a).columnScale : uniform(a.columns);
  return { matrix: transpose(a), ...hintsForRows(given), rowScale: scale, solutionScale: scale };
}

/** What gives each column of T a norm of 1, over the rows that are factored. */
export function columnScaleOf(
  { matrix, rowScale }: Pick<TallForm, "matrix" | "rowScale">,
  aside: readonly number[],
): Float64Array {
  const { rows, columns, rowStart, columnIndex, values } = matrix;
  const isAside = new Uint8Array(rows);
  for (const row of aside) isAside[row] = 1;
  const largest = new Float64Array(columns);
  const squares = new Float64Array(columns);
  for (let row = 0; row < rows; row++) {
    for (let e = rowStart[row]; !isAside[row] && e < rowStart[row + 1]; e++) {
      const column = columnIndex[e];
      const size = Math.abs(rowScale[row] * values[e]);
      // Kept relative to the largest entry so far, since the squares themselves may overflow or vanish.
      if (size > largest[column]) {
        squares[column] = 1 + squares[column] * (largest[column] / size) ** 2;
        largest[column] = size;
      } else if (size > 0) squares[column] += (size / largest[column]) ** 2;
    }
  }
  for (const row of aside) {
    for (let e = rowStart[row]; e < rowStart[row + 1]; e++) {
      const column = columnIndex[e];
      if (squares[column] === 0) largest[column] = Math.max(largest[column], Math.abs(rowScale[row] * values[e]));
    }
  }
  const scale = sharedFloat64(columns);
  for (let column = 0; column < columns; column++) {
    const inverse = 1 / (largest[column] * Math.sqrt(squares[column] || 1));
    scale[column] = inverse < Infinity ? inverse : 1;
  }
  return scale;
}

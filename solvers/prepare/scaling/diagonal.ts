/** The scalings that the diagonal alone gives. Each rank scales its own rows. */
import { sharedFloat64 } from "../../../matrix/shared.js";
import { findEntry } from "../../../matrix/sparse.js";
import type { SparseMatrix } from "../../../matrix/types.js";
import { withGhosts, type Halo } from "../../../partition/exchange/halo.js";
import { holdsEverywhere, inChunks, type Team } from "../../../partition/exchange/team.js";
import { TIE } from "./assignment.js";
import { LARGEST_SCALE, type Scales } from "./equilibrate.js";

/** For rows that start at row `first` of a matrix. */
export function diagonalEntry(a: SparseMatrix, i: number, first: number): number {
  const e = findEntry(a, i, first + i);
  return e < 0 ? 0 : a.values[e];
}

/** One over the root of each diagonal entry. The rows of a negative definite matrix change sign. */
export function definiteScaling(team: Team, a: SparseMatrix, first: number): Scales {
  const isNegative = !holdsEverywhere(team, () => a.rows === 0 || diagonalEntry(a, 0, first) >= 0);
  const columnScale = team.once(() => sharedFloat64(a.rows));
  inChunks(team, "scale diagonal", a.rows, (begin, end) => {
    for (let i = begin; i < end; i++) columnScale[i] = 1 / Math.sqrt(Math.abs(diagonalEntry(a, i, first)));
  });
  return { rowScale: isNegative ? mapped(team, columnScale, (x) => -x) : columnScale, columnScale };
}

function mapped(team: Team, values: Float64Array, map: (x: number) => number): Float64Array {
  return team.once(() => {
    const result = sharedFloat64(values.length);
    for (let i = 0; i < values.length; i++) result[i] = map(values[i]);
    return result;
  });
}

function boundsEntries(a: SparseMatrix, rowScale: Float64Array, columnScale: Float64Array): boolean {
  const { rows, rowStart, columnIndex, values } = a;
  for (let i = 0; i < rows; i++) {
    const limit = (1 + TIE) / rowScale[i];
    for (let e = rowStart[i], last = rowStart[i + 1]; e < last; e++) {
      if (Math.abs(values[e]) * columnScale[columnIndex[e]] > limit) return false;
    }
  }
  return true;
}

/**
 * Scales the diagonal to one, from both sides, by rows or by columns, if that leaves no larger entry. It proves that no
 * matching is better. `local` is `a` with the local column numbers of `halo`.
 */
export function dominantScaling(team: Team, a: SparseMatrix, local: SparseMatrix, halo: Halo): Scales | undefined {
  const { columnScale: root } = definiteScaling(team, a, halo.first);
  const isInRange = (scale: number): boolean => scale * scale <= LARGEST_SCALE && scale * scale >= 1 / LARGEST_SCALE;
  if (!holdsEverywhere(team, () => root.every(isInRange))) return undefined;
  const ifBounded = (rowScale: Float64Array, columnScale: Float64Array): Scales | undefined => {
    const all = withGhosts(team, halo, columnScale);
    return holdsEverywhere(team, () => boundsEntries(local, rowScale, all)) ? { rowScale, columnScale } : undefined;
  };
  const even = ifBounded(root, root);
  if (even) return even;
  const [squares, ones] = [mapped(team, root, (x) => x * x), mapped(team, root, () => 1)];
  return ifBounded(squares, ones) ?? ifBounded(ones, squares);
}

/** Which method a dense matrix gets. `npm run bench -- dense-geometry` measures what the choice of `auto` rests on. */
import { InputError } from "../../../matrix/errors.js";
import { boundingCube } from "../../../matrix/points.js";
import type { StructuredMatrix } from "../../../matrix/structured/types.js";
import type { DenseMatrix } from "../../../matrix/types.js";
import type { DenseMethodName } from "../../common/options.js";
import { MOST_DIMENSIONS } from "../../dense/method.js";
import { DENSE_METHODS, isDenseMethod, type AUTOMATIC_METHODS, type DenseMethodEntry } from "./dense.js";

/** Halving a grid's cells doubles those that a curve meets, and quadruples those that a surface does. */
const CURVE_GROWTH = 2 ** 1.5;
/** On a coarser grid, a winding curve looks like a surface. */
const COARSEST_SIDE = 8;

/** How many cells of a grid over the points, with `side` along each axis, hold any. */
function occupiedCells(points: DenseMatrix, side: number): number {
  const { rows, columns, values } = points;
  const { origin, width } = boundingCube(points);
  const isOccupied = new Uint8Array(side ** columns);
  for (let i = 0; i < rows; i++) {
    let cell = 0;
    for (let axis = 0; axis < columns; axis++) {
      const along = Math.floor((side * (values[i + axis * rows] - origin[axis])) / (width || 1));
      cell = cell * side + Math.min(side - 1, along);
    }
    isOccupied[cell] = 1;
  }
  return isOccupied.reduce((count, flag) => count + flag, 0);
}

function fillsMoreThanACurve(points: DenseMatrix): boolean {
  const side = Math.max(COARSEST_SIDE, Math.ceil(points.rows ** (1 / points.columns) / 4));
  return occupiedCells(points, 2 * side) > CURVE_GROWTH * occupiedCells(points, side);
}

/** With a proxy, strong skeletonization wins everywhere. Without one, it wins where the ranks of HSS and HBS grow. */
function automaticMethod({ entries, points, proxy }: StructuredMatrix): (typeof AUTOMATIC_METHODS)[number] {
  const isStrong = points && points.columns <= MOST_DIMENSIONS && (proxy !== undefined || fillsMoreThanACurve(points));
  if (entries) return isStrong ? "rs-ws" : "hss";
  return isStrong ? "rsrs" : "hbs";
}

/** The method that was asked for, if the matrix suits it, or else the one for `auto`. */
export function chooseMethod(matrix: StructuredMatrix, { method }: { readonly method?: string }): DenseMethodName {
  if (!isDenseMethod(method)) return automaticMethod(matrix);
  const { needsEntries }: DenseMethodEntry = DENSE_METHODS[method];
  if (needsEntries && !matrix.entries) {
    throw new InputError(`${method} needs entries, and this matrix has only products. Use auto`);
  }
  return method;
}

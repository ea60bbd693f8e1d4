/**
 * The work of each subtree, for the mapping. It is estimated from sizes alone, since no rank has its cells' entries yet.
 * The unit is a flop of a large front, and the constants are fitted to solids, shells and plane meshes.
 */
import { sumOf } from "../../matrix/arrays.js";
import { sharedFloat64 } from "../../matrix/shared.js";
import { frontFlops, SMALLEST_WORTHWHILE_INTERFACE, type LevelFronts } from "./fronts.js";

/** An entry of the factor is assembled, stored, and read twice in each iteration. */
const ENTRY = 1000;
/** A place has its entries of the matrix and of the vectors. */
const PLACE = 20000;
/** Scaling and sparsifying an element, over its entries and the size of its interfaces. */
const SPARSIFICATION = 8;
/** A cell's columns of the factor are on average this part of its boundary long. */
const COLUMN_LENGTH = 0.4;
/** A cell at the rim of a mesh has a short boundary, but fills in much as those around it, which are so many. */
const NEARBY_CELLS = 16;

function workOfCell({ pivots, border }: LevelFronts, cell: number): number {
  const first = cell - (cell % NEARBY_CELLS);
  const nearby = border.subarray(first, first + NEARBY_CELLS);
  const length = (COLUMN_LENGTH * (border[cell] + sumOf(nearby) / nearby.length)) / 2;
  return pivots[cell] * length * (ENTRY + 1.5 * length) + PLACE * (pivots[cell] + border[cell]);
}

function workOfFront(pivots: number, border: number): number {
  return frontFlops(pivots, border) + ENTRY * pivots * (pivots / 2 + border);
}

/** By level and domain. Compression keeps interfaces at about the size at which it first meets them. */
function workOfDomains(fronts: readonly LevelFronts[], isExact: boolean): Float64Array[] {
  let compressedSize = 0;
  return fronts.map((level, index) => {
    const { pivots, border, typicalInterface } = level;
    if (!isExact && typicalInterface >= SMALLEST_WORTHWHILE_INTERFACE) compressedSize ||= typicalInterface;
    const shrink = compressedSize > 0 ? Math.min(1, compressedSize / typicalInterface) : 1;
    return Float64Array.from(pivots, (_, domain) => {
      const element = shrink * border[domain];
      const elimination = index === 0 ? workOfCell(level, domain) : workOfFront(shrink * pivots[domain], element);
      return elimination + SPARSIFICATION * element * element * compressedSize;
    });
  });
}

/**
 * The work before each cell, and then that of all. A domain's own work is shared among its cells as theirs is. A level
 * with fewer domains than ranks does not count: the other ranks wait for it, whichever cells they have.
 */
export function weighCells(fronts: readonly LevelFronts[], ranks: number, isExact: boolean): Float64Array {
  const work = workOfDomains(fronts, isExact).filter((level, index) => index === 0 || level.length >= ranks);
  const below = (index: number, domain: number): number =>
    work[index - 1][2 * domain] + work[index - 1][2 * domain + 1];
  for (let index = 1; index < work.length; index++) {
    work[index].forEach((own, domain) => (work[index][domain] = own + below(index, domain)));
  }
  for (let index = work.length - 1; index > 0; index--) {
    work[index].forEach((whole, domain) => {
      const [children, sum] = [work[index - 1], below(index, domain)];
      children[2 * domain] = sum > 0 ? (whole * children[2 * domain]) / sum : whole / 2;
      children[2 * domain + 1] = Math.max(0, whole - children[2 * domain]);
    });
  }
  const before = sharedFloat64(work[0].length + 1);
  work[0].forEach((weight, cell) => (before[cell + 1] = before[cell] + weight));
  return before;
}

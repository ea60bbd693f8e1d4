/** The dense front of each domain, as an exact factorization has it, and what eliminating a front costs. */
import { sharedInt32 } from "../../matrix/shared.js";
import type { Hierarchy } from "./hierarchy.js";
import { INTERIOR } from "./interfaces.js";

/** Compressing smaller interfaces costs more than it saves. */
export const SMALLEST_WORTHWHILE_INTERFACE = 30;

/** By domain. A cell is eliminated in many fronts, and has here its whole interior and its boundary. */
export interface LevelFronts {
  readonly pivots: Int32Array;
  readonly border: Int32Array;
  /** The size of the interface that a boundary unknown is in, on average over the whole level. */
  readonly typicalInterface: number;
}

/** Of Cholesky: the sum of the squares of the columns' lengths. LU takes twice as many. */
export function frontFlops(pivots: number, border: number): number {
  return pivots * border * (border + pivots + 1) + (pivots * (pivots + 1) * (2 * pivots + 1)) / 6;
}

/** From the sum of the interfaces' sizes, and that of their squares. */
export function typicalSize(sum: number, squares: number): number {
  return sum > 0 ? squares / sum : 0;
}

export function measureFronts({ levels, interfaceSize, interiorSize }: Hierarchy): LevelFronts[] {
  let [nextSize, nextPivots] = [interfaceSize, interiorSize];
  return levels.map(({ domains, interfaces, sideInterface, sideDomain, sidesOf, parent }, index) => {
    const [size, pivots, border] = [nextSize, nextPivots, sharedInt32(domains)];
    for (let side = 0; side < sideDomain.length; side++) border[sideDomain[side]] += size[sideInterface[side]];
    nextSize = new Int32Array(levels[index + 1]?.interfaces ?? 0);
    nextPivots = sharedInt32(domains >> 1);
    let sum = 0;
    let squares = 0;
    for (let p = 0; p < interfaces; p++) {
      sum += size[p];
      squares += size[p] * size[p];
      if (parent[p] === INTERIOR) nextPivots[sideDomain[sidesOf.items[sidesOf.start[p]]] >> 1] += size[p];
      else nextSize[parent[p]] += size[p];
    }
    return { pivots, border, typicalInterface: typicalSize(sum, squares) };
  });
}

/** The sizes of the cells, which overlap in their boundaries, and of the interfaces between them. */
import { requireCount } from "../../matrix/limits.js";
import { sharedInt32 } from "../../matrix/shared.js";
import type { InterfaceLevel } from "./interfaces.js";

/** The whole of it. Its size goes with the number of cells, so a rank keeps only its part: see local-levels.ts. */
export interface Hierarchy {
  readonly levels: readonly InterfaceLevel[];
  /** The number of unknowns in each interface of level 0. */
  readonly interfaceSize: Int32Array;
  /** Cell c takes the places from cellStart[c] up to cellStart[c + 1]: its interior, then its interfaces. */
  readonly cellStart: Int32Array;
  readonly interiorSize: Int32Array;
}

export function measureHierarchy(
  levels: InterfaceLevel[],
  interfaceSize: Int32Array,
  interiorSize: Int32Array,
): Hierarchy {
  const { domains, firstSide, sideInterface } = levels[0];
  const cellStart = sharedInt32(domains + 1);
  for (let cell = 0; cell < domains; cell++) {
    let end = cellStart[cell] + interiorSize[cell];
    for (let side = firstSide[cell]; side < firstSide[cell + 1]; side++) end += interfaceSize[sideInterface[side]];
    requireCount("the partition", end, "unknowns, counted in each of their cells,");
    cellStart[cell + 1] = end;
  }
  return { levels, interfaceSize, cellStart, interiorSize };
}

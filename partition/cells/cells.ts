/** Cuts a dissected graph into cells that overlap in their boundaries. */
import { requireCount } from "../../matrix/limits.js";
import { sharedInt32, sharedUint8 } from "../../matrix/shared.js";
import { positionsByKey, sharedCopy, sizeOf } from "../graph/sets.js";
import type { Dissection } from "../graph/types.js";
import { buildInterfaces, INTERIOR, type InterfaceLevel } from "./interfaces.js";
import type { Sharing } from "./sharing.js";

/** What every rank knows of the partition. Its size goes with the number of cells, not of unknowns. */
export interface Hierarchy {
  readonly levels: readonly InterfaceLevel[];
  /** The number of unknowns in each interface of level 0. */
  readonly interfaceSize: Int32Array;
  /** Cell c takes the places from cellStart[c] up to cellStart[c + 1]: its interior, then its interfaces. */
  readonly cellStart: Int32Array;
  readonly interiorSize: Int32Array;
}

export interface Cells {
  readonly hierarchy: Hierarchy;
  /** The vertex at each place. A boundary vertex has a place in each of its cells. */
  readonly vertexAt: Int32Array;
  /** 1 at each interior place where a group of pivots begins. */
  readonly startsFront: Uint8Array;
}

export const LARGEST_STRAY_GROUP = 16;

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

/** `boundary` lists the shared vertices, as indices into `sharing`, in the order that they have in every cell. */
export function buildCells(dissection: Dissection, sharing: Sharing): { cells: Cells; boundary: Int32Array } {
  const built = frameCells(dissection, sharing);
  for (let cell = 0; cell < 2 ** dissection.depth; cell++) fillCell(built.cells, dissection, cell);
  return built;
}

/** Gives a cell its own vertices, in their order. */
export function fillCell({ hierarchy, vertexAt, startsFront }: Cells, dissection: Dissection, cell: number): void {
  const node = 2 ** dissection.depth + cell;
  const shift = hierarchy.cellStart[cell] - dissection.begin[node];
  for (let k = dissection.begin[node], end = dissection.end[node]; k < end; k++) {
    vertexAt[k + shift] = dissection.order[k];
    startsFront[k + shift] = dissection.startsFront[k];
  }
}

/** As `buildCells`, but for `fillCell`. So the cells need not be ordered yet. */
export function frameCells(dissection: Dissection, sharing: Sharing): { cells: Cells; boundary: Int32Array } {
  const cellCount = 2 ** dissection.depth;
  const { levels, interfaceOf } = buildInterfaces(cellCount, sharing.cells);
  const members = positionsByKey(interfaceOf, levels[0].interfaces);
  // A separator vertex that only one cell needs is eliminated with that cell.
  const strays = positionsByKey(
    interfaceOf.map((p, s) => (p === INTERIOR ? sharing.cells.items[sharing.cells.start[s]] : -1)),
    cellCount,
  );
  const ownSize = (cell: number): number => dissection.end[cellCount + cell] - dissection.begin[cellCount + cell];
  const hierarchy = measureHierarchy(
    levels,
    sharedCopy(Int32Array.from({ length: members.count }, (_, p) => sizeOf(members, p))),
    sharedCopy(Int32Array.from({ length: cellCount }, (_, cell) => ownSize(cell) + sizeOf(strays, cell))),
  );

  const { firstSide, sideInterface } = levels[0];
  const vertexAt = sharedInt32(hierarchy.cellStart[cellCount]);
  const startsFront = sharedUint8(vertexAt.length);
  for (let cell = 0, place = 0; cell < cellCount; cell++) {
    place += ownSize(cell);
    for (let i = 0; i < sizeOf(strays, cell); i++) {
      startsFront[place] = i % LARGEST_STRAY_GROUP === 0 ? 1 : 0;
      vertexAt[place++] = sharing.vertices[strays.items[strays.start[cell] + i]];
    }
    for (let side = firstSide[cell]; side < firstSide[cell + 1]; side++) {
      const p = sideInterface[side];
      for (let i = members.start[p]; i < members.start[p + 1]; i++) {
        vertexAt[place++] = sharing.vertices[members.items[i]];
      }
    }
  }
  return { cells: { hierarchy, vertexAt, startsFront }, boundary: members.items };
}

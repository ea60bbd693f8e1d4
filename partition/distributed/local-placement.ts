/** What a rank keeps of a placement: the cells that its vertices and their ghosts lie in, whichever ranks get those. */
import type { Whereabouts } from "../../kernels/index.js";
import { sharedInt32 } from "../../matrix/shared.js";
import type { InterfaceLevel } from "../cells/interfaces.js";
import type { Mapping } from "../cells/mapping.js";
import { domainsAround, interfacesOf, pick, restrict, select } from "../cells/restrict.js";
import { lowerBound } from "../graph/sets.js";
import type { Placement, Spots } from "./placement.js";

/** Cells and interfaces have local numbers, in the order of the whole hierarchy's. */
export interface LocalPlacement extends Whereabouts {
  /** The side for each item of `cellsOf`. */
  readonly sides: Int32Array;
  /** The rest is by cell. */
  readonly cellNumber: Int32Array;
  readonly rankOf: Int32Array;
  /** Among the places of its rank. */
  readonly firstPlace: Int32Array;
}

/** 1 for each cell that has one of the vertices. */
function cellsOf(level: InterfaceLevel, spots: Spots): Uint8Array {
  const [interiors, interfaces] = [new Uint8Array(level.domains), new Uint8Array(level.interfaces)];
  for (let i = 0; i < spots.length; i += 2) {
    if (spots[i] >= 0) interiors[spots[i]] = 1;
    else interfaces[~spots[i]] = 1;
  }
  return domainsAround(level, interfaces).map((isAround, cell) => isAround | interiors[cell]);
}

function renumbered(spots: Spots, cellIndex: Int32Array, interfaceIndex: Int32Array): Spots {
  const local = sharedInt32(spots.length);
  for (let i = 0; i < spots.length; i += 2) {
    local[i] = spots[i] >= 0 ? cellIndex[spots[i]] : ~interfaceIndex[~spots[i]];
    local[i + 1] = spots[i + 1];
  }
  return local;
}

export function localPlacement({ hierarchy, spots }: Placement, mapping: Mapping): LocalPlacement {
  const { levels, cellStart } = hierarchy;
  const isAlone = mapping.firstCell.length === 2;
  const marks = isAlone ? new Uint8Array(mapping.cells).fill(1) : cellsOf(levels[0], spots);
  const [cells, interfaces] = [select(marks), select(interfacesOf(levels[0], marks))];
  const [rankOf, firstPlace] = [sharedInt32(cells.numbers.length), sharedInt32(cells.numbers.length)];
  cells.numbers.forEach((cell, i) => {
    rankOf[i] = mapping.rankOf(0, cell);
    firstPlace[i] = cellStart[cell] - cellStart[mapping.firstCell[rankOf[i]]];
  });
  const { firstSide, sideInterface, sideDomain, sidesOf } = restrict(levels[0], cells, interfaces.numbers);
  const sideStart = sharedInt32(sideInterface.length);
  cells.numbers.forEach((cell, i) => {
    for (let side = firstSide[i], place = hierarchy.interiorSize[cell]; side < firstSide[i + 1]; side++) {
      sideStart[side] = place;
      place += hierarchy.interfaceSize[interfaces.numbers[sideInterface[side]]];
    }
  });
  return {
    spots: isAlone ? spots : renumbered(spots, cells.indexOf, interfaces.indexOf),
    firstSide,
    sideInterface,
    sideStart,
    cellsOf: { start: sidesOf.start, items: pick(sideDomain, sidesOf.items) },
    sides: sidesOf.items,
    cellNumber: cells.numbers,
    rankOf,
    firstPlace,
  };
}

/** Counted from the cell's start; -1 if the cell lacks the vertex. */
export function placeIn({ spots, firstSide, sideInterface, sideStart }: Whereabouts, cell: number, v: number): number {
  const where = spots[2 * v];
  if (where >= 0) return where === cell ? spots[2 * v + 1] >> 1 : -1;
  const side = lowerBound(sideInterface, firstSide[cell], firstSide[cell + 1], ~where);
  return side < firstSide[cell + 1] && sideInterface[side] === ~where ? sideStart[side] + (spots[2 * v + 1] >> 1) : -1;
}

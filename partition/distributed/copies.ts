/** From the vertices' owners to the vertices' places in the cells, on the ranks that have those cells. */
import type { Whereabouts } from "../../kernels/index.js";
import { sharedInt32, sharedUint8 } from "../../matrix/shared.js";
import type { Job } from "../../runtime/index.js";
import type { Mapping } from "../cells/mapping.js";
import { inChunksOfLists } from "../exchange/team.js";
import type { Plan } from "../exchange/transfer.js";
import { lowerBound } from "../graph/sets.js";
import type { Placement } from "./placement.js";

export interface Copies {
  readonly plan: Plan;
  /** The cell that each entry of `plan.send` goes to. */
  readonly cells: Plan["send"];
  /** By place. */
  readonly startsFront: Uint8Array;
}

export function whereaboutsOf({ hierarchy, spots }: Placement): Whereabouts {
  const { firstSide, sideInterface, sideDomain, sidesOf, domains } = hierarchy.levels[0];
  const [sideStart, cells] = [sharedInt32(sideInterface.length), sharedInt32(sideInterface.length)];
  for (let cell = 0; cell < domains; cell++) {
    for (let side = firstSide[cell], place = hierarchy.interiorSize[cell]; side < firstSide[cell + 1]; side++) {
      sideStart[side] = place;
      place += hierarchy.interfaceSize[sideInterface[side]];
    }
  }
  for (let k = 0; k < cells.length; k++) cells[k] = sideDomain[sidesOf.items[k]];
  return { spots, firstSide, sideInterface, sideStart, cellsOf: { start: sidesOf.start, items: cells } };
}

/** Answers where vertices lie within their cells. */
export class Locator {
  private readonly where: Whereabouts;

  constructor(placement: Placement) {
    this.where = whereaboutsOf(placement);
  }

  /** Counted from the cell's start; -1 if the cell lacks the vertex. */
  placeIn(cell: number, v: number): number {
    const { spots, firstSide, sideInterface, sideStart } = this.where;
    const where = spots[2 * v];
    if (where >= 0) return where === cell ? spots[2 * v + 1] >> 1 : -1;
    const side = lowerBound(sideInterface, firstSide[cell], firstSide[cell + 1], ~where);
    return side < firstSide[cell + 1] && sideInterface[side] === ~where
      ? sideStart[side] + (spots[2 * v + 1] >> 1)
      : -1;
  }
}

function countCopies(
  { spots, cellsOf: { start, items } }: Whereabouts,
  own: number,
  rankOf: Int32Array,
  counts: Int32Array,
): void {
  for (let v = 0; v < own; v++) {
    const where = spots[2 * v];
    if (where >= 0) counts[rankOf[where]]++;
    else for (let i = start[~where]; i < start[~where + 1]; i++) counts[rankOf[items[i]]]++;
  }
}

/** For each rank: vertices, their cells, and their places there. A place where a front starts travels as ~place. */
function listCopies(placement: Placement, own: number, mapping: Mapping): Plan["send"][] {
  const { cellStart, levels } = placement.hierarchy;
  const where = whereaboutsOf(placement);
  const rankOf = cellStart.subarray(1).map((_, cell) => mapping.rankOf(0, cell));
  const firstPlace = rankOf.map((rank, cell) => cellStart[cell] - cellStart[mapping.firstCell[rank]]);
  const next = new Int32Array(mapping.firstCell.length - 1);
  if (next.length > 1) countCopies(where, own, rankOf, next);
  else next[0] = cellStart[rankOf.length];
  const lists = [0, 1, 2].map(() => Array.from(next, (count) => (count > 0 ? sharedInt32(count) : undefined)));
  const [vertices, cells, places] = lists;
  const { spots, sideStart, cellsOf } = where;
  const sides = levels[0].sidesOf.items;
  next.fill(0);
  for (let v = 0; v < own; v++) {
    const p = ~spots[2 * v];
    for (let i = p < 0 ? 0 : cellsOf.start[p], end = p < 0 ? 1 : cellsOf.start[p + 1]; i < end; i++) {
      const cell = p < 0 ? ~p : cellsOf.items[i];
      const rank = rankOf[cell];
      const k = next[rank]++;
      vertices[rank]![k] = v;
      cells[rank]![k] = cell;
      places[rank]![k] =
        (firstPlace[cell] + (p < 0 ? 0 : sideStart[sides[i]]) + (spots[2 * v + 1] >> 1)) ^ -(spots[2 * v + 1] & 1);
    }
  }
  return lists;
}

export function planCopies(job: Job, placement: Placement, own: number, mapping: Mapping): Copies {
  const [first, end] = mapping.firstCell.subarray(job.rank).map((cell) => placement.hierarchy.cellStart[cell]);
  const startsFront = job.once(() => sharedUint8(end - first));
  const [send, cells, targets] = job.once(() => listCopies(placement, own, mapping));
  const receive = job.allToAll(targets);
  inChunksOfLists(job, "mark fronts", receive, (rank, first, end) => {
    const places = receive[rank]!;
    for (let k = first; k < end; k++) if (places[k] < 0) startsFront[(places[k] = ~places[k])] = 1;
  });
  return { plan: { send, receive }, cells, startsFront };
}

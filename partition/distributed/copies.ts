/** From the vertices' owners to the vertices' places in the cells, on the ranks that have those cells. */
import { sharedInt32, sharedUint8 } from "../../matrix/shared.js";
import type { Job } from "../../runtime/index.js";
import type { Hierarchy } from "../cells/hierarchy.js";
import type { Mapping } from "../cells/mapping.js";
import { inChunksOfLists } from "../exchange/team.js";
import type { Plan } from "../exchange/transfer.js";
import { lowerBound, sizeOf } from "../graph/sets.js";
import type { Placement, Spots } from "./placement.js";

export interface Copies {
  readonly plan: Plan;
  /** The cell that each entry of `plan.send` goes to. */
  readonly cells: Plan["send"];
  /** By place. */
  readonly startsFront: Uint8Array;
}

/** Answers where vertices lie within their cells. */
export class Locator {
  readonly spots: Spots;
  private readonly level: Hierarchy["levels"][number];
  /** The first place of each side, counted from its cell's start. */
  private readonly sideStart: Int32Array;

  constructor({ hierarchy, spots }: Placement) {
    const { firstSide, sideInterface, domains } = (this.level = hierarchy.levels[0]);
    this.spots = spots;
    this.sideStart = new Int32Array(sideInterface.length);
    for (let cell = 0; cell < domains; cell++) {
      for (let side = firstSide[cell], place = hierarchy.interiorSize[cell]; side < firstSide[cell + 1]; side++) {
        this.sideStart[side] = place;
        place += hierarchy.interfaceSize[sideInterface[side]];
      }
    }
  }

  /** Counted from the cell's start; -1 if the cell lacks the vertex. */
  placeIn(cell: number, v: number): number {
    const where = this.spots[2 * v];
    if (where >= 0) return where === cell ? this.spots[2 * v + 1] >> 1 : -1;
    const { firstSide, sideInterface } = this.level;
    const side = lowerBound(sideInterface, firstSide[cell], firstSide[cell + 1], ~where);
    return side < firstSide[cell + 1] && sideInterface[side] === ~where
      ? this.sideStart[side] + (this.spots[2 * v + 1] >> 1)
      : -1;
  }

  /** For two neighbours in interfaces. */
  firstCommonCell(v: number, u: number): number {
    const { sidesOf, sideDomain } = this.level;
    const p = ~this.spots[2 * v];
    const q = ~this.spots[2 * u];
    const isFewer = sizeOf(sidesOf, p) <= sizeOf(sidesOf, q);
    let i = sidesOf.start[isFewer ? p : q];
    while (p !== q && this.placeIn(sideDomain[sidesOf.items[i]], isFewer ? u : v) < 0) i++;
    return sideDomain[sidesOf.items[i]];
  }

  /** Calls `visit` with each cell of each vertex below `count`. */
  forEachCopy(count: number, visit: (v: number, cell: number) => void): void {
    const { sidesOf, sideDomain } = this.level;
    for (let v = 0; v < count; v++) {
      const where = this.spots[2 * v];
      if (where >= 0) visit(v, where);
      else
        for (let i = sidesOf.start[~where]; i < sidesOf.start[~where + 1]; i++) visit(v, sideDomain[sidesOf.items[i]]);
    }
  }
}

/** For one rank: vertices, their cells and their places. */
type CopyLists = [vertices: Int32Array, cells: Int32Array, places: Int32Array];

/** The copies that stay on this rank are listed by place, so that what is sent along them is written in order. */
function listCopies(
  job: Job,
  placement: Placement,
  own: number,
  mapping: Mapping,
  startsFront: Uint8Array,
): (CopyLists | undefined)[] {
  const [
    {
      spots,
      hierarchy: { cellStart },
    },
    locator,
  ] = [placement, new Locator(placement)];
  const rankOf = cellStart.subarray(1).map((_, cell) => mapping.rankOf(0, cell));
  const firstPlace = rankOf.map((rank, cell) => cellStart[cell] - cellStart[mapping.firstCell[rank]]);
  const next = new Int32Array(job.ranks);
  if (job.ranks > 1) locator.forEachCopy(own, (_, cell) => next[rankOf[cell]]++);
  next[job.rank] = startsFront.length;
  const lists = Array.from(next, (count) =>
    count > 0 ? ([count, count, count].map(sharedInt32) as CopyLists) : undefined,
  );
  next.fill(0);

  const [vertices, cells, places] = lists[job.rank] ?? [];
  locator.forEachCopy(own, (v, cell) => {
    const rank = rankOf[cell];
    const place = firstPlace[cell] + locator.placeIn(cell, v);
    if (rank === job.rank) {
      vertices![place] = v + 1;
      startsFront[place] = spots[2 * v + 1] & 1;
      return;
    }
    const list = lists[rank]!;
    list[0][next[rank]] = v;
    list[1][next[rank]] = cell;
    // A place where a front starts travels as ~place.
    list[2][next[rank]++] = spots[2 * v + 1] & 1 ? ~place : place;
  });
  let count = 0;
  for (let cell = mapping.firstCell[job.rank], place = 0; cell < mapping.firstCell[job.rank + 1]; cell++) {
    for (const end = place + cellStart[cell + 1] - cellStart[cell]; place < end; place++) {
      if (vertices![place] === 0) continue;
      vertices![count] = vertices![place] - 1;
      cells![count] = cell;
      places![count++] = place;
    }
  }
  lists[job.rank] = lists[job.rank]?.map((list) => list.subarray(0, count)) as CopyLists | undefined;
  return lists;
}

export function planCopies(job: Job, placement: Placement, own: number, mapping: Mapping): Copies {
  const [first, end] = mapping.firstCell.subarray(job.rank).map((cell) => placement.hierarchy.cellStart[cell]);
  const startsFront = job.once(() => sharedUint8(end - first));
  const lists = job.once(() => listCopies(job, placement, own, mapping, startsFront));
  const [send, cells, targets] = [0, 1, 2].map((k) => lists.map((list) => list?.[k]));
  const receive = job.allToAll(targets);
  inChunksOfLists(job, "mark fronts", receive.with(job.rank, undefined), (rank, first, end) => {
    const places = receive[rank]!;
    for (let k = first; k < end; k++) if (places[k] < 0) startsFront[(places[k] = ~places[k])] = 1;
  });
  return { plan: { send, receive }, cells, startsFront };
}

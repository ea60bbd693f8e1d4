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

/** For each rank: vertices, their cells, and their places there. A place where a front starts travels as ~place. */
function listCopies(placement: Placement, own: number, mapping: Mapping): Plan["send"][] {
  const [
    {
      spots,
      hierarchy: { cellStart },
    },
    locator,
  ] = [placement, new Locator(placement)];
  const rankOf = cellStart.subarray(1).map((_, cell) => mapping.rankOf(0, cell));
  const firstPlace = rankOf.map((rank, cell) => cellStart[cell] - cellStart[mapping.firstCell[rank]]);
  const next = new Int32Array(mapping.firstCell.length - 1);
  if (next.length > 1) locator.forEachCopy(own, (_, cell) => next[rankOf[cell]]++);
  else next[0] = cellStart[rankOf.length];
  const [vertices, cells, places] = [0, 1, 2].map(() =>
    Array.from(next, (count) => (count > 0 ? sharedInt32(count) : undefined)),
  );
  next.fill(0);
  locator.forEachCopy(own, (v, cell) => {
    const rank = rankOf[cell];
    const k = next[rank]++;
    vertices[rank]![k] = v;
    cells[rank]![k] = cell;
    places[rank]![k] = (firstPlace[cell] + locator.placeIn(cell, v)) ^ -(spots[2 * v + 1] & 1);
  });
  return [vertices, cells, places];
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

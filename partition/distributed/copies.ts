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

export function planCopies(job: Job, placement: Placement, own: number, mapping: Mapping): Copies {
  const { cellStart } = placement.hierarchy;
  const baseOf = (rank: number): number => cellStart[mapping.firstCell[rank]];
  const locator = new Locator(placement);
  const [send, cells, targets] = job.once(() => {
    const counts = new Int32Array(job.ranks);
    locator.forEachCopy(own, (_, cell) => counts[mapping.rankOf(0, cell)]++);
    const lists = [0, 1, 2].map(() => Array.from(counts, (count) => (count > 0 ? sharedInt32(count) : undefined)));
    counts.fill(0);
    locator.forEachCopy(own, (v, cell) => {
      const rank = mapping.rankOf(0, cell);
      lists[0][rank]![counts[rank]] = v;
      lists[1][rank]![counts[rank]++] = cell;
    });
    return lists;
  });
  // A place where a front starts travels as ~place.
  inChunksOfLists(job, "find places", send, (rank, first, end) => {
    const [vertices, cellOf, places, base] = [send[rank]!, cells[rank]!, targets[rank]!, baseOf(rank)];
    for (let k = first; k < end; k++) {
      const place = cellStart[cellOf[k]] - base + locator.placeIn(cellOf[k], vertices[k]);
      places[k] = placement.spots[2 * vertices[k] + 1] & 1 ? ~place : place;
    }
  });
  const receive = job.allToAll(targets);
  const startsFront = job.once(() => sharedUint8(baseOf(job.rank + 1) - baseOf(job.rank)));
  inChunksOfLists(job, "mark fronts", receive, (rank, first, end) => {
    const places = receive[rank]!;
    for (let k = first; k < end; k++) if (places[k] < 0) startsFront[(places[k] = ~places[k])] = 1;
  });
  return { plan: { send, receive }, cells, startsFront };
}

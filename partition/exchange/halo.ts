/** A rank numbers its own vertices from 0, and after them its ghosts: the vertices of other ranks that it refers to. */
import { sharedInt32 } from "../../matrix/shared.js";
import { lowerBound, sharedCopy } from "../graph/sets.js";
import { inChunks, type Team } from "./team.js";
import { fetch, request, sharedLike, type Numbers, type Plan } from "./transfer.js";

export interface Halo {
  /** Rank r owns the vertices from starts[r] up to starts[r + 1]. */
  readonly starts: Int32Array;
  /** This rank's first vertex, and how many it owns. */
  readonly first: number;
  readonly own: number;
  /** In increasing order. */
  readonly ghosts: Int32Array;
  /** From the owners to the positions in `ghosts`. */
  readonly plan: Plan;
}

/** For a rank that is alone. */
export function noHalo(vertices: number): Halo {
  const plan = { send: [undefined], receive: [undefined] };
  return { starts: Int32Array.of(0, vertices), first: 0, own: vertices, ghosts: new Int32Array(0), plan };
}

export function totalOf({ starts }: Halo): number {
  return starts[starts.length - 1];
}

export function globalOf({ first, own, ghosts }: Halo, v: number): number {
  return v < own ? first + v : ghosts[v - own];
}

function distinctOutside(indices: Int32Array, first: number, end: number): Int32Array {
  let count = 0;
  for (let e = 0; e < indices.length; e++) if (indices[e] < first || indices[e] >= end) count++;
  const outside = new Int32Array(count);
  for (let e = 0, k = 0; k < count; e++) if (indices[e] < first || indices[e] >= end) outside[k++] = indices[e];
  return sharedCopy(outside.sort().filter((index, k) => k === 0 || index !== outside[k - 1]));
}

/** Finds the ghosts among some global numbers, and writes the local numbers to `into`, which may be the same array. */
export function localize(
  team: Team,
  starts: Int32Array,
  indices: Int32Array,
  into?: Int32Array,
): { halo: Halo; local: Int32Array } {
  if (team.ranks === 1) return { halo: noHalo(starts[1]), local: indices };
  const [first, own] = [starts[team.rank], starts[team.rank + 1] - starts[team.rank]];
  const ghosts = team.once(() => distinctOutside(indices, first, first + own));
  const local = into ?? team.once(() => sharedInt32(indices.length));
  inChunks(team, "localize", indices.length, (from, to) => {
    for (let e = from; e < to; e++) {
      const v = indices[e] - first;
      local[e] = v >= 0 && v < own ? v : own + lowerBound(ghosts, 0, ghosts.length, indices[e]);
    }
  });
  return { halo: { starts, first, own, ghosts, plan: request(team, starts, ghosts) }, local };
}

/** The owners' entries for the ghosts. */
export function ofGhosts<T extends Numbers>(team: Team, halo: Halo, values: T, width: number = 1): T {
  return fetch(team, halo.plan, values, halo.ghosts.length, width);
}

/** For an array with entries for the ghosts too. */
export function updateGhosts(team: Team, halo: Halo, values: Numbers, width: number = 1): void {
  if (team.ranks === 1) return;
  const fetched = ofGhosts(team, halo, values, width);
  team.once(() => values.set(fetched, width * halo.own));
}

/** The own entries, and after them those of the ghosts. */
export function withGhosts<T extends Numbers>(team: Team, halo: Halo, values: T): T {
  if (team.ranks === 1) return values;
  const all = team.once(() => {
    const all = sharedLike(values, halo.own + halo.ghosts.length);
    all.set(values);
    return all;
  });
  updateGhosts(team, halo, all);
  return all;
}

/** A rank numbers its own vertices from 0, and after them its ghosts: the vertices of other ranks that it refers to. */
import { countBits, graphKernels } from "../../kernels/index.js";
import { consecutive } from "../../matrix/arrays.js";
import { sharedInt32 } from "../../matrix/shared.js";
import type { Graph } from "../graph/types.js";
import { rootStarts } from "./runs.js";
import { inChunks, reduce, type Team } from "./team.js";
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

export type Numbering = Pick<Halo, "first" | "own" | "ghosts">;

/** Where rank 0 has all vertices. */
export function noHalo(vertices: number, { rank, ranks } = { rank: 0, ranks: 1 }): Halo {
  const [starts, none] = [rootStarts(vertices, ranks), new Array<undefined>(ranks).fill(undefined)];
  const [first, own] = rank === 0 ? [0, vertices] : [vertices, 0];
  return { starts, first, own, ghosts: new Int32Array(0), plan: { send: none, receive: none } };
}

export function totalOf({ starts }: Halo): number {
  return starts[starts.length - 1];
}

export function globalOf({ first, own, ghosts }: Numbering, v: number): number {
  return v < own ? first + v : ghosts[v - own];
}

/** Of the own vertices and the ghosts. */
export function globalNumbers(team: Team, { first, own, ghosts }: Halo): Int32Array {
  return team.once(() => {
    const numbers = consecutive(first, own + ghosts.length);
    numbers.set(ghosts, own);
    return numbers;
  });
}

/**
 * `marks` has two numbers for every 32 vertices: a bit for each ghost among them, and the count of the ghosts before.
 * Only its pages that have a ghost are written, and so take memory.
 */
function findGhosts(
  indices: Int32Array,
  { first, own }: Pick<Halo, "first" | "own">,
  total: number,
): { marks: Int32Array; ghosts: Int32Array } {
  const marks = sharedInt32(2 * Math.ceil(total / 32));
  graphKernels().markGhosts(indices, { first, own, marks });
  let count = 0;
  for (let k = 0; k < marks.length; k += 2) {
    if (marks[k] === 0) continue;
    marks[k + 1] = count;
    count += countBits(marks[k]);
  }
  const ghosts = sharedInt32(count);
  for (let k = 0, next = 0; next < count; k += 2) {
    for (let word = marks[k]; word !== 0; word &= word - 1) ghosts[next++] = 16 * k + 31 - Math.clz32(word & -word);
  }
  return { marks, ghosts };
}

/**
 * Finds the ghosts among some global numbers, and writes the local numbers to `into`, which may be the same array.
 * A negative number stays as it is.
 */
export function localize(
  team: Team,
  starts: Int32Array,
  indices: Int32Array,
  into?: Int32Array,
): { halo: Halo; local: Int32Array } {
  if (team.ranks === 1) return { halo: noHalo(starts[1]), local: indices };
  const { numbering, local } = numberLocally(team, starts, indices, into);
  return { halo: { ...numbering, starts, plan: request(team, starts, numbering.ghosts) }, local };
}

/** Likewise, without a word to the other ranks, and so without a plan. */
export function numberLocally(
  team: Team,
  starts: Int32Array,
  indices: Int32Array,
  into?: Int32Array,
): { numbering: Numbering; local: Int32Array } {
  if (team.ranks === 1) return { numbering: noHalo(starts[1]), local: indices };
  const [first, own] = [starts[team.rank], starts[team.rank + 1] - starts[team.rank]];
  const { marks, ghosts } = team.once(() => findGhosts(indices, { first, own }, starts[team.ranks]));
  const local = into ?? team.once(() => sharedInt32(indices.length));
  const kernels = graphKernels();
  inChunks(team, "localize", indices.length, (begin, end) =>
    kernels.localize(indices, { first, own, marks }, { begin, end }, local),
  );
  return { numbering: { first, own, ghosts }, local };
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
export function withGhosts<T extends Numbers>(team: Team, halo: Halo, values: T, width: number = 1): T {
  if (team.ranks === 1) return values;
  const all = team.once(() => {
    const all = sharedLike(values, width * (halo.own + halo.ghosts.length));
    all.set(values);
    return all;
  });
  updateGhosts(team, halo, all, width);
  return all;
}

/** The share of the edges that may join vertices whose numbers lie this share of the whole apart. */
const FAR = { edges: 1 / 4, apart: 1 / 16 } as const;
const SAMPLED_VERTICES = 4096;

/** Whether many neighbours have distant numbers, by a sample that does not depend on the ranks. */
export function isScattered(team: Team, { start, neighbours }: Graph, halo: Halo): boolean {
  const total = totalOf(halo);
  const stride = Math.ceil(total / SAMPLED_VERTICES) | 1;
  const [far, all] = reduce(team, "sum", () => {
    const counts = [0, 0];
    for (let v = (stride - (halo.first % stride)) % stride; v < halo.own; v += stride) {
      for (let e = start[v]; e < start[v + 1]; e++, counts[1]++) {
        counts[0] += Number(Math.abs(globalOf(halo, neighbours[e]) - halo.first - v) > FAR.apart * total);
      }
    }
    return counts;
  });
  return far > FAR.edges * all;
}

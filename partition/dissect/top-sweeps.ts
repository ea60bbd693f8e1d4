/**
 * The sweeps of sweep.ts, for regions that are spread over ranks. A vertex's distance from the seeds serves as its
 * height, so that a level is found and cut like a plane.
 */
import { concatenate } from "../../matrix/arrays.js";
import { sharedInt32 } from "../../matrix/shared.js";
import type { Ordering } from "../bisect/ordering.js";
import type { Spans } from "../bisect/spans.js";
import { globalOf, totalOf, updateGhosts, type Halo } from "../exchange/halo.js";
import { consult, holdsEverywhere, inChunks, reduce, type Team } from "../exchange/team.js";
import { listsByRank, ownerOf } from "../exchange/transfer.js";
import { positionsByKey } from "../graph/sets.js";
import type { SpreadRegion } from "./regions.js";

/** The sweep from the rim, and those from the last separators. */
const SWEEPS = 4;
const STRIDE = 2 * SWEEPS;
/**
 * A search ends after this many steps for each root of the vertices. Any step may change ranks, and cost a round of
 * messages. A mesh that is longer still has separators so small that any will do.
 */
const STEPS_PER_ROOT = 4;
const UNREACHED = 2 ** 27;

/** For each sweep, vertices with the distances that are offered to them: v, distance, v, distance, ... */
type Offers = readonly Int32Array[];

/** The separators get 0, so that no search enters them. */
function forget(distance: Int32Array, slot: Int32Array): void {
  for (let v = 0; v < slot.length; v++) distance[v] = slot[v] < 0 ? 0 : UNREACHED;
}

/**
 * Each rank searches as far as it can, and offers the distances of its ghosts to their owners, until no offer improves
 * on what is known. Shortest distances are unique, so the ranks do not matter.
 */
class Sweeps {
  /** For each sweep, by vertex. */
  readonly distances: Int32Array[];
  private queue: Int32Array | undefined;

  constructor(
    private readonly team: Team,
    private readonly halo: Halo,
    private readonly ordering: Ordering,
  ) {
    this.distances = team.once(() => Array.from({ length: SWEEPS }, () => sharedInt32(ordering.slot.length)));
  }

  run(seeds: readonly (readonly number[])[]): void {
    const { team, halo, distances } = this;
    const reached = team.once(() => distances.map(() => sharedInt32(1 + halo.ghosts.length)));
    let offers: Offers = seeds.map((vertices) => Int32Array.from(vertices.flatMap((v) => [v, 0])));
    team.forEach("start sweep", seeds.length, (sweep) => forget(distances[sweep], this.ordering.slot));
    do {
      team.forEach("sweep", offers.length, (sweep) => this.search(distances[sweep], offers[sweep], reached[sweep]));
      const arrived = team.allToAll(team.once(() => this.offersToOwners(reached.slice(0, seeds.length))));
      offers = seeds.map((_, sweep) => concatenate(arrived.flatMap((from) => from?.[sweep] ?? [])));
    } while (!holdsEverywhere(team, () => offers.every(({ length }) => length === 0)));
  }

  /** Lists the ghosts that come nearer in `reached`, after their number. */
  private search(distance: Int32Array, offers: Int32Array, reached: Int32Array): void {
    const { own } = this.halo;
    const farthest = STEPS_PER_ROOT * Math.sqrt(totalOf(this.halo));
    const { start, neighbours } = this.ordering.graph;
    const queue = (this.queue ??= new Int32Array(own));
    const levels = new Int32Array(offers.length / 2);
    let highest = 0;
    for (let k = 0; k < levels.length; k++) {
      levels[k] = offers[2 * k + 1] < distance[offers[2 * k]] ? offers[2 * k + 1] : -1;
      highest = Math.max(highest, levels[k]);
    }
    const turns = positionsByKey(levels, highest + 1).items;
    let [head, tail, turn] = [0, 0, 0];
    reached[0] = 0;
    // Level by level, so that no vertex enters the queue twice.
    for (let level = 0; head < tail || turn < turns.length; level++) {
      if (head === tail) level = levels[turns[turn]];
      for (; turn < turns.length && levels[turns[turn]] === level; turn++) {
        const v = offers[2 * turns[turn]];
        if (level < distance[v]) distance[(queue[tail++] = v)] = level;
      }
      for (const end = tail; head < end; head++) {
        for (let e = start[queue[head]], last = start[queue[head] + 1]; e < last; e++) {
          const u = neighbours[e];
          if (distance[u] <= level + 1 || level >= farthest) continue;
          distance[u] = level + 1;
          if (u < own) queue[tail++] = u;
          else reached[++reached[0]] = u;
        }
      }
    }
  }

  private offersToOwners(reached: readonly Int32Array[]): (Offers | undefined)[] {
    const { team, halo, distances } = this;
    const lists = new Array<Int32Array[] | undefined>(team.ranks).fill(undefined);
    reached.forEach((ghosts, sweep) => {
      const byOwner = listsByRank(team.ranks, (visit) => {
        for (let k = 1; k <= ghosts[0]; k++) visit(ghosts[k], ownerOf(halo.starts, globalOf(halo, ghosts[k])));
      });
      byOwner.forEach((list, owner) => {
        if (!list) return;
        const offers = ((lists[owner] ??= reached.map(() => sharedInt32(0)))[sweep] = sharedInt32(2 * list.length));
        for (let k = 0; k < list.length; k++) {
          offers[2 * k] = globalOf(halo, list[k]) - halo.starts[owner];
          offers[2 * k + 1] = distances[sweep][list[k]];
        }
      });
    });
    return lists;
  }
}

/** Those of this rank that are their region's first vertex of the greatest score. */
function bestVertices(
  team: Team,
  { order }: Ordering,
  regions: readonly SpreadRegion[],
  scoreOf: (v: number) => number,
): number[] {
  const best = team.once(() =>
    regions.map(({ begin, end }) => {
      let v = order[begin];
      for (let k = begin + 1; k < end; k++) if (scoreOf(order[k]) > scoreOf(v)) v = order[k];
      return v;
    }),
  );
  const questions = regions.map(({ node, leader }, index) => ({ topic: node, leader, body: scoreOf(best[index]) }));
  const wins = consult(team, questions, (scores) => scores.map((_, k) => k === scores.indexOf(Math.max(...scores))));
  return best.filter((_, index) => wins.get(regions[index].node));
}

/** The vertices next to each of the last separators. */
function findWalls({ graph, order, slot }: Ordering, regions: readonly SpreadRegion[]): number[][] {
  const walls = Array.from({ length: SWEEPS - 1 }, (): number[] => []);
  for (const { begin, end, level } of regions) {
    for (let k = begin; k < end; k++) {
      for (let e = graph.start[order[k]], last = graph.start[order[k] + 1]; e < last; e++) {
        const mark = slot[graph.neighbours[e]];
        if (mark < 0) walls[level + mark]?.push(order[k]);
      }
    }
  }
  return walls;
}

function greatestReached(distance: Int32Array, count: number): number {
  let most = 0;
  for (let v = 0; v < count; v++) most = Math.max(most, distance[v] % UNREACHED);
  return most;
}

/** No neighbour is more than one step farther. */
function setSpans(spans: Int32Array, distance: Int32Array, first: number, end: number): void {
  for (let v = first; v < end; v++) {
    spans[STRIDE * v] = distance[v];
    spans[STRIDE * v + 1] = distance[v] + 1;
  }
}

/** Spans in which each sweep is a direction, for the vertices of `regions`, of which this rank has parts. */
export function sweepSpans(team: Team, halo: Halo, ordering: Ordering, regions: readonly SpreadRegion[]): Spans {
  const sweeps = new Sweeps(team, halo, ordering);
  const { distances } = sweeps;
  sweeps.run([bestVertices(team, ordering, regions, () => 0), ...team.once(() => findWalls(ordering, regions))]);
  const rim = bestVertices(team, ordering, regions, (v) => distances[0][v] % UNREACHED);
  sweeps.run([rim]);

  const values = team.once(() => sharedInt32(STRIDE * ordering.slot.length));
  const farthest = team.once(() => sharedInt32(SWEEPS));
  team.forEach("farthest", SWEEPS, (sweep) => (farthest[sweep] = greatestReached(distances[sweep], halo.own)));
  inChunks(team, "spans", halo.own, (first, end) => {
    distances.forEach((distance, sweep) => setSpans(values.subarray(2 * sweep), distance, first, end));
  });
  updateGhosts(team, halo, values, STRIDE);
  const ranges = Array.from(
    reduce(team, "max", () => [...farthest]),
    (high) => ({ low: 0, high }),
  );
  return { values, stride: STRIDE, ranges, meanDegree: Infinity };
}

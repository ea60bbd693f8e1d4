/**
 * Brings a part of each of some spread regions to its leader, who finds the sides there. The part is all of a coarse
 * region, or a band of a few steps around a separator that is to be refined (Chevalier and Pellegrini, 2008). Two heavy
 * vertices, the anchors, stand for the rest of the sides.
 */
import { LEFT, RIGHT, SEPARATOR } from "../../kernels/index.js";
import { consecutive } from "../../matrix/arrays.js";
import { sharedInt32, sharedUint8 } from "../../matrix/shared.js";
import { NO_ADVICE } from "../bisect/advice.js";
import { AlgebraicBisector } from "../bisect/algebraic.js";
import type { Region } from "../bisect/ordering.js";
import { globalOf } from "../exchange/halo.js";
import { consult, reduce, type Team } from "../exchange/team.js";
import { request, reversed, transfer } from "../exchange/transfer.js";
import { sharedCopy } from "../graph/sets.js";
import { contract, type LocalGraph } from "../quotient/contract.js";

const STEPS = 2;
const ANCHORS = 2;

/** A graph in which some regions are being bisected. No edge joins two of them. */
export interface Layer extends LocalGraph {
  /** The leader of each region, in increasing order. All ranks list all regions. */
  readonly leaders: readonly number[];
  /** For each vertex and ghost, the index of its region; negative if it is in none. */
  readonly region: Int32Array;
}

const Role = { none: 0, member: 1, rim: 2 } as const;

/** The weight of each side of each region, over all ranks. */
export function weighSides(team: Team, { graph, leaders, region }: Layer, side: Int32Array): Float64Array {
  return reduce(team, "sum", () => {
    const sums = new Int32Array(3 * leaders.length);
    for (let v = 0; v < graph.vertices; v++)
      if (region[v] >= 0) sums[3 * region[v] + side[v]] += graph.weights?.[v] ?? 1;
    return [...sums];
  });
}

/** A breadth-first search from all separators at once, which goes on at the owner of each ghost that it meets. */
function markBands(team: Team, { graph, halo, region }: Layer, side: Int32Array): Uint8Array {
  const { start, neighbours } = graph;
  const role = team.once(() => sharedUint8(region.length));
  // The thread that `once` uses keeps the front.
  let front: number[] = [];
  let mark: number = Role.member;
  const reach = (v: number): void => {
    if (role[v] !== Role.none || region[v] < 0) return;
    role[v] = mark;
    front.push(v);
  };
  team.once(() => {
    for (let v = 0; v < halo.own; v++) if (side[v] === SEPARATOR) reach(v);
  });
  for (let step = 0; step <= STEPS; step++) {
    mark = step < STEPS ? Role.member : Role.rim;
    const ghosts = team.once(() => {
      const behind = front;
      front = [];
      for (const v of behind) for (let e = start[v], last = start[v + 1]; e < last; e++) reach(neighbours[e]);
      const ghosts = front.filter((v) => v >= halo.own).map((v) => globalOf(halo, v));
      front = front.filter((v) => v < halo.own);
      return sharedCopy(ghosts);
    });
    const { send } = request(team, halo.starts, ghosts);
    team.once(() => send.forEach((reached) => reached?.forEach(reach)));
  }
  return role;
}

/** Numbers the members region by region, each after its anchors. Without `role`, all are members, and no anchor is. */
function numberMembers(
  team: Team,
  { halo, leaders, region }: Layer,
  band?: { role: Uint8Array; side: Int32Array },
): { holder: Int32Array; firsts: number[] } {
  const roleOf = (v: number): number => (region[v] < 0 ? Role.none : (band?.role[v] ?? Role.member));
  const anchors = band ? ANCHORS : 0;
  const counts = team.once(() => {
    const counts = leaders.map(() => 0);
    for (let v = 0; v < halo.own; v++) if (roleOf(v) === Role.member) counts[region[v]]++;
    return counts;
  });
  const firsts = [0];
  for (const total of reduce(team, "sum", () => counts)) firsts.push(firsts.at(-1)! + anchors + total);
  const questions = counts.flatMap((body, topic) => (body > 0 ? { topic, leader: leaders[topic], body } : []));
  const before = consult(team, questions, countsBefore);
  const holder = team.once(() => {
    const next = leaders.map((_, r) => firsts[r] + anchors + (before.get(r) ?? 0));
    const holder = sharedInt32(halo.own);
    for (let v = 0; v < halo.own; v++) {
      const role = roleOf(v);
      holder[v] = role === Role.member ? next[region[v]]++ : role === Role.rim ? firsts[region[v]] + band!.side[v] : -1;
    }
    return holder;
  });
  return { holder, firsts };
}

/** For each rank that has a count, the sum of those before it. */
export function countsBefore(counts: readonly number[]): number[] {
  let sum = 0;
  return counts.map((count) => (sum += count) - count);
}

/** The regions that a rank leads, side by side in one graph. */
class Gathered {
  readonly graph: ReturnType<typeof contract>["graph"];
  /** By vertex of `graph`. */
  readonly side: Int32Array;
  private readonly plan;
  private readonly first: number;
  private readonly firsts: number[];

  constructor(
    private readonly team: Team,
    private readonly layer: Layer,
    { holder, firsts }: ReturnType<typeof numberMembers>,
  ) {
    const firstLedFrom = (rank: number): number => firsts.at(layer.leaders.findIndex((leader) => leader >= rank))!;
    const starts = Int32Array.from({ length: team.ranks + 1 }, (_, rank) => firstLedFrom(rank));
    this.graph = contract(team, layer, holder, starts).graph;
    this.plan = request(team, starts, holder);
    this.side = team.once(() => sharedInt32(this.graph.vertices));
    [this.first, this.firsts] = [starts[team.rank], firsts];
  }

  takeSides(side: Int32Array): void {
    transfer(this.team, reversed(this.plan), side, this.side);
  }

  giveSides(side: Int32Array): void {
    transfer(this.team, this.plan, this.side, side);
  }

  forEachRegion(name: string, task: (bisector: AlgebraicBisector, region: Region, index: number) => void): void {
    const { team, graph, first, firsts } = this;
    const led = this.layer.leaders.flatMap((leader, index) => (leader === team.rank ? index : []));
    const lists = team.once(() => ({ order: consecutive(0, graph.vertices), slot: sharedInt32(graph.vertices) }));
    const bisector = new AlgebraicBisector({ graph, ...lists });
    team.forEach(name, led.length, (k) => {
      task(bisector, { begin: firsts[led[k]] - first, end: firsts[led[k] + 1] - first, level: 1 }, led[k]);
    });
  }
}

/** The side of each own vertex. */
export function bisectOnLeaders(team: Team, layer: Layer): Int32Array {
  const gathered = new Gathered(team, layer, numberMembers(team, layer));
  gathered.forEachRegion("bisect", (bisector, region) => {
    bisector.bisect(region, NO_ADVICE);
    gathered.side.set(bisector.side.subarray(0, region.end - region.begin), region.begin);
  });
  const side = team.once(() => sharedInt32(layer.halo.own));
  gathered.giveSides(side);
  return side;
}

/** Changes `side`, which goes by vertex. */
export function refineInBands(team: Team, layer: Layer, side: Int32Array): void {
  const totals = weighSides(team, layer, side);
  const gathered = new Gathered(team, layer, numberMembers(team, layer, { role: markBands(team, layer, side), side }));
  gathered.takeSides(side);
  const { weights } = gathered.graph;
  gathered.forEachRegion("refine band", (bisector, region, index) => {
    const { begin, end } = region;
    const given = gathered.side.subarray(begin, end);
    for (const anchor of [LEFT, RIGHT]) {
      given[anchor] = anchor;
      weights[begin + anchor] = totals[3 * index + anchor];
    }
    for (let k = ANCHORS; k < given.length; k++)
      if (given[k] !== SEPARATOR) weights[begin + given[k]] -= weights[begin + k];
    if (bisector.improveBand(region, given)) given.set(bisector.side.subarray(0, given.length));
  });
  gathered.giveSides(side);
}

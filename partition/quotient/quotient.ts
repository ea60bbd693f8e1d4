/** The graph whose vertices are groups of another's, and the ways between the two. */
import { graphKernels } from "../../kernels/index.js";
import { concatenate, consecutive, startsOf } from "../../matrix/arrays.js";
import { sharedInt32 } from "../../matrix/shared.js";
import { startsOfRuns } from "../exchange/runs.js";
import type { Team } from "../exchange/team.js";
import { cutByRank, request, transfer, type Plan } from "../exchange/transfer.js";
import { contract, type LocalGraph } from "./contract.js";

export interface Quotient extends LocalGraph {
  /** For each own group, the vertex that it is named after. */
  readonly leaders: Int32Array;
  /** From the own groups to their members, whose ranks list them in increasing order. */
  readonly toMembers: Plan;
  /** The global number of the group of each own vertex of the finer graph, or -1. */
  readonly holder: Int32Array;
}

/** Each own vertex has a label: the global number of any vertex, which its group is named after, or -1 to be left out. */
export function quotientBy(team: Team, fine: LocalGraph, labels: Int32Array): Quotient {
  const { own } = fine.halo;
  const asked = request(team, fine.halo.starts, labels);
  const { leaders, send } = team.once(() => {
    const lists = asked.send.map((list) => list ?? new Int32Array(0));
    const [groups, leaders] = [concatenate(lists, sharedInt32), sharedInt32(own)];
    const count = graphKernels().numberDistinct(groups, new Int32Array(own), leaders);
    const start = startsOf(Int32Array.from(lists, ({ length }) => length));
    return { leaders: leaders.subarray(0, count), send: cutByRank(groups, start) };
  });
  const toMembers = { send, receive: asked.receive };
  const starts = Int32Array.from(startsOfRuns(team, leaders.length));
  const [numbers, holder] = team.once(() => [
    consecutive(starts[team.rank], leaders.length),
    sharedInt32(own).fill(-1),
  ]);
  transfer(team, toMembers, numbers, holder);
  return { ...contract(team, fine, holder, starts), leaders, toMembers, holder };
}

/** Mixes the bits of a vertex's number, one to one. */
export function scramble(v: number): number {
  const mixed = Math.imul(v ^ (v >>> 16) ^ 0x5bd1e995, 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b);
}

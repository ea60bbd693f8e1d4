/** The graph whose vertices are groups of another's, and the ways between the two. */
import { sharedInt32 } from "../../matrix/shared.js";
import { startsOfRuns } from "../exchange/runs.js";
import type { Team } from "../exchange/team.js";
import { fetch, request, type Plan } from "../exchange/transfer.js";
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
  const leaders = team.once(() => {
    const [groupOf, leaders] = [new Int32Array(own), sharedInt32(own)];
    for (const list of asked.send) for (let k = 0; list && k < list.length; k++) groupOf[list[k]] = 1;
    let count = 0;
    for (let v = 0; v < own; v++) if (groupOf[v] !== 0) leaders[(groupOf[v] = count++)] = v;
    for (const list of asked.send) for (let k = 0; list && k < list.length; k++) list[k] = groupOf[list[k]];
    return leaders.subarray(0, count);
  });
  const starts = Int32Array.from(startsOfRuns(team, leaders.length));
  const numbers = team.once(() => {
    const numbers = sharedInt32(leaders.length);
    for (let c = 0; c < numbers.length; c++) numbers[c] = starts[team.rank] + c + 1;
    return numbers;
  });
  const holder = fetch(team, asked, numbers, own);
  team.once(() => {
    for (let v = 0; v < own; v++) holder[v]--;
  });
  return { ...contract(team, fine, holder, starts), leaders, toMembers: asked, holder };
}

/** Mixes the bits of a vertex's number, one to one. */
export function scramble(v: number): number {
  const mixed = Math.imul(v ^ (v >>> 16) ^ 0x5bd1e995, 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b);
}

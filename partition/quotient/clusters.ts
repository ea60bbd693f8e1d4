/**
 * Coarsening in which no vertex waits for another's choice, so that any ranks and threads make the same. Seeds are the
 * vertices whose scrambled numbers are less than their neighbours'. Any other vertex joins its nearest seed. O(edges).
 */
import { sharedInt32 } from "../../matrix/shared.js";
import { globalNumbers, updateGhosts } from "../exchange/halo.js";
import { inChunks, type Team } from "../exchange/team.js";
import type { Graph } from "../graph/types.js";
import type { LocalGraph } from "./contract.js";
import { scramble } from "./quotient.js";

/** Hardly any vertex is farther from a seed. */
const STEPS = 3;
const LEFT_OUT = -1;
const FREE = -2;

/** Labels for `quotientBy`. `region` has an entry for each vertex and ghost, which is negative for those to be left out. */
export function labelClusters(team: Team, { graph, halo }: LocalGraph, region: Int32Array): Int32Array {
  const numbers = globalNumbers(team, halo);
  let [labels, next] = team.once(() => [sharedInt32(numbers.length), sharedInt32(numbers.length)]);
  inChunks(team, "find seeds", halo.own, (first, end) => {
    for (let v = first; v < end; v++) labels[v] = region[v] < 0 ? LEFT_OUT : seedLabel(graph, numbers, region, v);
  });
  for (let step = 1; step <= STEPS; step++, [labels, next] = [next, labels]) {
    updateGhosts(team, halo, labels);
    inChunks(team, "grow clusters", halo.own, (first, end) => {
      for (let v = first; v < end; v++) {
        next[v] = labels[v] === FREE ? nearestLabel(graph, labels, v, step < STEPS ? FREE : numbers[v]) : labels[v];
      }
    });
  }
  return labels.subarray(0, halo.own);
}

function seedLabel({ start, neighbours }: Graph, numbers: Int32Array, region: Int32Array, v: number): number {
  const own = scramble(numbers[v]);
  for (let e = start[v], last = start[v + 1]; e < last; e++) {
    const u = neighbours[e];
    if (scramble(numbers[u]) < own && region[u] >= 0) return FREE;
  }
  return numbers[v];
}

/** That of the first neighbour to have one. */
function nearestLabel({ start, neighbours }: Graph, labels: Int32Array, v: number, otherwise: number): number {
  for (let e = start[v], last = start[v + 1]; e < last; e++)
    if (labels[neighbours[e]] >= 0) return labels[neighbours[e]];
  return otherwise;
}

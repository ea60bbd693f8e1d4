import type { Range } from "../../contract/entries.js";
import {
  isBalanced,
  LEFT,
  RIGHT,
  SEPARATOR,
  splitCost,
  type ClosedGraph,
  type GraphKernels,
  type Sides,
} from "../../contract/graph.js";

/** A sweep ends once this share of the graph lies behind it. */
const REACH = 0.58;

export const search: GraphKernels["search"] = ({ vertices, start, neighbours, weights }, seeds, reach, found) => {
  const { queue, seen, levelEnd, levelWeight } = found;
  if (vertices === 0) return 0;
  seen.fill(0, 0, vertices);
  for (let k = 0; k < seeds; k++) seen[queue[k]] = 1;
  for (let head = 0, tail = seeds, unseen = 0, levels = 0, behind = 0; ;) {
    const end = (levelEnd[levels] = tail);
    let weight = 0;
    for (let k = head; k < end; k++) weight += weights[queue[k]];
    behind += levelWeight[levels++] = weight;
    if (behind > reach || end === vertices) return levels;
    if (head === end) {
      while (seen[unseen] !== 0) unseen++;
      seen[(queue[tail++] = unseen)] = 1;
    }
    for (; head < end; head++) {
      for (let e = start[queue[head]], last = start[queue[head] + 1]; e < last; e++) {
        if (seen[neighbours[e]] === 0) seen[(queue[tail++] = neighbours[e])] = 1;
      }
    }
  }
};

function cutOff(
  graph: ClosedGraph,
  queue: Int32Array,
  cut: Range,
  total: number,
  { side, separator, weight }: Sides,
): number {
  const { start, neighbours, weights } = graph;
  let taken = 0;
  let separated = 0;
  let size = 0;
  side.fill(RIGHT, 0, graph.vertices);
  for (let k = 0; k < cut.end; k++) {
    side[queue[k]] = LEFT;
    taken += weights[queue[k]];
  }
  for (let k = cut.begin; k < cut.end; k++) {
    const v = queue[k];
    let e = start[v + 1] - 1;
    while (e >= start[v] && side[neighbours[e]] !== RIGHT) e--;
    if (e < start[v]) continue;
    side[(separator[size++] = v)] = SEPARATOR;
    separated += weights[v];
  }
  weight.set([taken - separated, total - taken, separated]);
  return size;
}

export const sweep: GraphKernels["sweep"] = (graph, seed, found, sides) => {
  const { vertices, weights, walls } = graph;
  const { queue, levelEnd, levelWeight } = found;
  let seeds = 0;
  let total = 0;
  for (let v = 0; v < vertices; v++) total += weights[v];
  if (seed >= 0) queue[seeds++] = seed;
  for (let v = 0; seed < 0 && v < vertices; v++) if ((walls![v] >> ~seed) & 1) queue[seeds++] = v;
  if (seeds === 0) return -1;

  const levels = search(graph, seeds, REACH * total, found);
  let bestCost = Infinity;
  const cut = { begin: 0, end: 0 };
  for (let level = 0, behind = 0; level < levels; behind += levelWeight[level++]) {
    const ahead = total - behind - levelWeight[level];
    const cost = splitCost(behind, ahead, levelWeight[level]);
    if (cost >= bestCost || ahead === 0 || !isBalanced(behind, ahead, levelWeight[level])) continue;
    bestCost = cost;
    cut.begin = level > 0 ? levelEnd[level - 1] : 0;
    cut.end = levelEnd[level];
  }
  for (let weight = 0; bestCost === Infinity && 2 * weight < total;) weight += weights[queue[cut.end++]];
  return cutOff(graph, queue, cut, total, sides);
};

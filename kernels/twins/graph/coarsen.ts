import type { GraphKernels } from "../../contract/graph.js";

const UNMATCHED = -1;
const WALL_BITS = 8;

export const match: GraphKernels["match"] = (
  { vertices, start, neighbours, weights, edgeWeights },
  heaviest,
  pairs,
) => {
  const { holder, items } = pairs;
  let count = 0;
  holder.fill(UNMATCHED, 0, vertices);
  pairs.start[0] = 0;
  for (let v = 0, listed = 0; v < vertices; v++) {
    if (holder[v] !== UNMATCHED) continue;
    let mate = v;
    let above = 0;
    let below = 1;
    for (let e = start[v], last = start[v + 1]; e < last; e++) {
      const u = neighbours[e];
      if (holder[u] !== UNMATCHED || weights[u] > heaviest - weights[v]) continue;
      const edge = edgeWeights ? edgeWeights[e] : 1;
      if (edge * below <= above * weights[u]) continue;
      above = edge;
      below = weights[u];
      mate = u;
    }
    holder[v] = holder[mate] = count;
    items[listed++] = v;
    if (mate !== v) items[listed++] = mate;
    pairs.start[++count] = listed;
  }
  return count;
};

export const contract: GraphKernels["contract"] = (fine, { start, items, holder }, run, coarse, edgeTo) => {
  const { neighbours, edgeWeights } = coarse;
  let next = run.at;
  for (let c = run.begin; c < run.end; c++) {
    const first = next;
    coarse.weights[c] = 0;
    for (let m = start[c]; m < start[c + 1]; m++) {
      const v = items[m];
      coarse.weights[c] += fine.weights ? fine.weights[v] : 1;
      for (let e = fine.start[v], last = fine.start[v + 1]; e < last; e++) {
        const d = holder[fine.neighbours[e]];
        if (d === c || d < 0) continue;
        if (edgeTo[d] < first || edgeTo[d] >= next) {
          if (edgeWeights) edgeWeights[next] = 0;
          neighbours[(edgeTo[d] = next++)] = d;
        }
        if (edgeWeights) edgeWeights[edgeTo[d]] += fine.edgeWeights ? fine.edgeWeights[e] : 1;
      }
    }
    coarse.start[c + 1] = next;
  }
  return next;
};

export const extract: GraphKernels["extract"] = (
  { start, neighbours, weights },
  { list, slot, level },
  into,
  walls,
) => {
  let total = 0;
  for (let k = 0; k < list.length; k++) slot[list[k]] = k;
  into.start[0] = 0;
  for (let k = 0, next = 0; k < list.length; into.start[++k] = next) {
    const v = list[k];
    walls[k] = 0;
    for (let e = start[v], last = start[v + 1]; e < last; e++) {
      const u = slot[neighbours[e]];
      if (u < 0) walls[k] |= (level + u) >>> 0 < WALL_BITS ? 1 << (level + u) : 0;
      else if (u !== k) into.neighbours[next++] = u;
    }
    total += into.weights[k] = weights ? weights[v] : 1;
  }
  return total;
};

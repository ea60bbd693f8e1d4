import { OUTSIDE, RIGHT, SEPARATOR, type GraphKernels } from "../../contract/graph.js";

export const restrict: GraphKernels["restrict"] = (fine, holder, { list, weights }, side) => {
  let count = 0;
  for (let k = 0; k < fine.vertices; k++) {
    const c = holder[fine.list[k]];
    if (side[c] === OUTSIDE) weights[(list[count++] = c)] = 0;
    side[c] = RIGHT;
    weights[c] += fine.weights ? fine.weights[fine.list[k]] : 1;
  }
  return count;
};

export const project: GraphKernels["project"] = (coarseSide, holder, { vertices, list }, { side, separator }) => {
  let size = 0;
  for (let k = 0; k < vertices; k++) {
    if ((side[list[k]] = coarseSide[holder[list[k]]]) === SEPARATOR) separator[size++] = list[k];
  }
  return size;
};

export const release: GraphKernels["release"] = ({ vertices, list }, side, byPosition) => {
  for (let k = 0; k < vertices; k++) {
    if (byPosition) byPosition[k] = side[list[k]];
    side[list[k]] = OUTSIDE;
  }
};

export const split: GraphKernels["split"] = ({ order, slot }, { begin, end, level }, side, spare) => {
  const size = end - begin;
  let next = begin;
  let right = 0;
  let separator = size;
  for (let k = 0; k < size; k++) {
    const v = order[begin + k];
    if (side[k] === SEPARATOR) spare[--separator] = v;
    else if (side[k] === RIGHT) spare[right++] = v;
    else order[next++] = v;
  }
  const left = next - begin;
  for (let k = 0; k < right; k++) order[next++] = spare[k];
  for (let k = size - 1; k >= separator; k--) slot[(order[next++] = spare[k])] = ~level;
  spare[0] = right;
  return left;
};

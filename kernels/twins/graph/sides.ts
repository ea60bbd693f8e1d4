import { RIGHT, SEPARATOR, type GraphKernels } from "../../contract/graph.js";

export const project: GraphKernels["project"] = (coarseSide, holder, vertices, { side, separator }) => {
  let size = 0;
  for (let v = 0; v < vertices; v++) if ((side[v] = coarseSide[holder[v]]) === SEPARATOR) separator[size++] = v;
  return size;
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

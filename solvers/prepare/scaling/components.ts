/**
 * The mesh nodes of a flow problem. The components of a velocity need not be coupled, so their rows may have nothing
 * in common but the pressures. Those that meet the same constraints are taken for one node, wherever they lie.
 */
import { graphKernels } from "../../../kernels/index.js";
import { consecutive } from "../../../matrix/arrays.js";
import { sharedInt32 } from "../../../matrix/shared.js";
import { globalNumbers, totalOf } from "../../../partition/exchange/halo.js";
import { inChunks, reduce, type Team } from "../../../partition/exchange/team.js";
import { fetch, push, reversed, transfer } from "../../../partition/exchange/transfer.js";
import { scramble } from "../../../partition/quotient/quotient.js";
import { isWeak, type ScaledRows } from "./partners.js";
import { graphOfSymmetric } from "./symmetrize.js";

/** The corners of a triangle. Fewer constraints may be the same by chance. */
const FEWEST_MET = 3;
/** More unknowns with the same constraints are no node: the constraints are dense. */
const MOST_COMPONENTS = 4;
/** Of all unknowns: fewer that merge are not worth a copy of the graph. */
const LEAST_SHARE = 1 / 3;
const COUNT_BITS = 10;

/** Two sums over the constraints that each own unknown meets. The low bits of the second count them. */
function hashConstraintsMet(team: Team, rows: ScaledRows): [Int32Array, Int32Array] {
  const numbers = globalNumbers(team, rows.halo);
  const [keys, otherKeys, hashes, otherHashes] = team.once(() => {
    const arrays = [0, 1, 2, 3].map(() => sharedInt32(numbers.length));
    for (let i = 0; i < numbers.length; i++) {
      if (!isWeak(rows, i)) continue;
      arrays[0][i] = scramble(numbers[i]);
      arrays[1][i] = (scramble(arrays[0][i]) << COUNT_BITS) + 1;
    }
    return arrays;
  });
  const [kernels, graph] = [graphKernels(), graphOfSymmetric(rows.matrix)];
  inChunks(team, "hash constraints", rows.halo.own, (begin, end) => {
    kernels.hashRows(graph, keys, { begin, end }, hashes);
    kernels.hashRows(graph, otherKeys, { begin, end }, otherHashes);
  });
  return [hashes, otherHashes];
}

/** Replaces each of `labels` by the first whose two hashes are the same, unless there are too many. Counts the changes. */
function mergeEqual(hashes: Int32Array, otherHashes: Int32Array, labels: Int32Array): number {
  const mask = 2 ** (33 - Math.clz32(labels.length)) - 1;
  const [table, firstOf, sizes] = [mask + 1, labels.length, labels.length].map((length) => new Int32Array(length));
  for (let k = 0; k < labels.length; k++) {
    let slot = scramble(hashes[k]) >>> 1;
    for (; table[(slot &= mask)] !== 0; slot++) {
      const other = table[slot] - 1;
      if (hashes[other] === hashes[k] && otherHashes[other] === otherHashes[k]) break;
    }
    table[slot] ||= k + 1;
    sizes[(firstOf[k] = table[slot] - 1)]++;
  }
  let merged = 0;
  for (let k = 0; k < labels.length; k++) {
    if (firstOf[k] === k || sizes[firstOf[k]] > MOST_COMPONENTS) continue;
    labels[k] = labels[firstOf[k]];
    merged++;
  }
  return merged;
}

/** For each own unknown, the global number of the first of its node. Nothing if few share a node. */
export function labelComponents(team: Team, rows: ScaledRows): Int32Array | undefined {
  const { halo } = rows;
  const fewest = LEAST_SHARE * totalOf(halo);
  const [hashes, otherHashes] = hashConstraintsMet(team, rows);
  // Equal hashes meet on one rank, where they arrive in the order of their unknowns.
  const { plan, count } = push(team, (visit) => {
    for (let i = 0; i < halo.own; i++) {
      const met = otherHashes[i] & (2 ** COUNT_BITS - 1);
      if (met >= FEWEST_MET && !isWeak(rows, i)) visit(i, (hashes[i] >>> 1) % team.ranks);
    }
  });
  const labels = team.once(() => consecutive(halo.first, halo.own));
  const [one, other, merged] = [hashes, otherHashes, labels].map((values) => fetch(team, plan, values, count));
  if (reduce(team, "sum", () => [mergeEqual(one, other, merged)])[0] < fewest) return undefined;
  transfer(team, reversed(plan), merged, labels);
  return labels;
}

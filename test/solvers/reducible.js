/** Block triangular matrices, in a hidden order. */
import { floatingGrid, forEachEntry, Triplets } from "./support.js";

/** A cycle through all unknowns makes it one block. */
function smallBlock(random, size) {
  const a = new Triplets(size);
  for (let i = 0; i < size; i++) {
    a.add(i, i, 2 * random.signed());
    if (size > 1) a.add(i, (i + 1) % size, random.signed() / 2).add(i, random.below(size), random.signed() / 4);
  }
  return a;
}

export function meshBlock(random, side) {
  const a = floatingGrid(side).map((i, j, value) => [i, j, i === j ? value : value * (1 - random.uniform() / 2)]);
  for (let i = 0; i < a.rows; i++) a.add(i, i, 0.5);
  return a;
}

/** Each row has `couplings` entries anywhere in the `reach` blocks before its own. A number stands for a small block. */
export function chainOfBlocks(random, blocks, { couplings = 3, reach = Infinity } = {}) {
  const built = blocks.map((block) => (typeof block === "number" ? smallBlock(random, block) : block));
  const starts = [0];
  for (const { rows } of built) starts.push(starts.at(-1) + rows);
  const a = new Triplets(starts.at(-1));
  built.forEach((block, b) => {
    const [from, first] = [starts[Math.max(0, b - reach)], starts[b]];
    forEachEntry(block, (i, j, value) => a.add(first + i, first + j, value));
    for (let k = 0; b > 0 && k < couplings * block.rows; k++) {
      a.add(first + (k % block.rows), from + random.below(first - from), random.signed() / 5);
    }
  });
  const [rows, columns] = [random.permutation(a.rows), random.permutation(a.rows)];
  return a.map((i, j, value) => [rows[i], columns[j], value]);
}

/** A mesh with that many singletons before it, and after it. */
export function withFringe(random, side, singletons) {
  const fringe = new Array(singletons).fill(1);
  return chainOfBlocks(random, [...fringe, meshBlock(random, side), ...fringe]);
}

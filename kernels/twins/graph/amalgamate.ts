export const NONE = -1;

/** By vertex, but for `sequence`, which lists the pivots in their order. */
export interface Elimination {
  readonly sequence: Int32Array;
  readonly parent: Int32Array;
  readonly pivots: Int32Array;
  readonly border: Int32Array;
}

function amalgamate({ sequence, parent, pivots, border }: Elimination): void {
  const zeros = new Int32Array(parent.length);
  for (let step = sequence.length - 1, root = NONE; step >= 0; step--) {
    if (border[sequence[step]] !== 0) continue;
    parent[sequence[step]] = root;
    root = sequence[step];
  }
  const [lastChild, sibling] = [0, 1].map(() => new Int32Array(parent.length).fill(NONE));
  for (const p of sequence) {
    for (let c = lastChild[p]; c !== NONE; c = sibling[c]) {
      const added = pivots[c] * (pivots[p] + border[p] - border[c]);
      if (added > 0 && added + zeros[c] > 40 + (border[c] * border[c]) / 24) continue;
      zeros[p] = Math.min(added + zeros[c] + zeros[p], 2 ** 31 - 1);
      pivots[p] += pivots[c];
      pivots[c] = 0;
    }
    if (parent[p] === NONE) continue;
    sibling[p] = lastChild[parent[p]];
    lastChild[parent[p]] = p;
  }
}

function frontOf({ parent, pivots }: Elimination, i: number): number {
  let front = i;
  while (pivots[front] === 0) front = parent[front];
  while (i !== front) {
    const above = parent[i];
    parent[i] = front;
    i = above;
  }
  return front;
}

export function orderByFronts(tree: Elimination, list: Int32Array, startsFront: Uint8Array): void {
  amalgamate(tree);
  const { parent, pivots } = tree;
  const fronts = tree.sequence.filter((p) => pivots[p] > 0);
  const [own, size, next] = [0, 1, 2].map(() => new Int32Array(list.length));
  for (let i = 0; i < list.length; i++) own[frontOf(tree, i)]++;
  for (const p of fronts) {
    size[p] += own[p];
    if (parent[p] !== NONE) size[frontOf(tree, parent[p])] += size[p];
  }
  startsFront.fill(0, 0, list.length);
  let left = list.length;
  for (const p of fronts.reverse()) {
    const end = size[p] + (parent[p] === NONE ? (left -= size[p]) : (size[frontOf(tree, parent[p])] -= size[p]));
    size[p] = next[p] = end - own[p];
    startsFront[next[p]] = 1;
  }
  list.slice().forEach((v, i) => (list[next[frontOf(tree, i)]++] = v));
}

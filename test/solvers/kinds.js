/** Random sparse square matrices of every kind that users bring. All are nonsingular. */
import { floatingGrid, forEachEntry, Triplets, tripletsOf } from "./support.js";

/** Mostly near neighbours, as in a mesh, with a few far ones. */
function forEachEdge(random, n, visit) {
  for (let i = 0; i < n; i++) {
    for (let k = 0; k < 2; k++) {
      const j = random.below(20) === 0 ? random.below(n) : (i + 1 + random.below(12)) % n;
      if (j !== i) visit(i, j);
    }
  }
}

function definite(random, n) {
  const a = new Triplets(n);
  forEachEdge(random, n, (i, j) => a.connect(i, j, 0.1 + random.uniform()));
  for (let i = 0; i < n; i++) a.add(i, i, 0.01);
  return a;
}

function unsymmetric(random, n) {
  const a = new Triplets(n);
  forEachEdge(random, n, (i, j) => a.add(i, j, random.signed()));
  for (let i = 0; i < n; i++) a.add(i, i, 2 * random.signed());
  return a;
}

function shuffledRows(random, a) {
  const order = random.permutation(a.rows);
  return a.map((i, j, value) => [order[i], j, value]);
}

export const KINDS = {
  "positive definite": definite,
  "negative definite": (random, n) => definite(random, n).map((i, j, value) => [i, j, -value]),
  "symmetric indefinite with a positive diagonal": (random, n) => {
    const a = new Triplets(n);
    forEachEdge(random, n, (i, j) => a.addSymmetric(i, j, random.signed()));
    for (let i = 0; i < n; i++) a.add(i, i, 0.5 + random.uniform());
    return a;
  },
  "saddle point": (random, n) => {
    const constraints = Math.floor(n / 3);
    const a = tripletsOf(definite(random, n - constraints), n, n);
    for (let k = 0; k < constraints; k++) {
      a.addSymmetric(n - 1 - k, 2 * k, 2 + random.uniform());
      a.addSymmetric(n - 1 - k, random.below(n - constraints), random.signed());
    }
    return a;
  },
  "unsymmetric pattern": unsymmetric,
  "zero diagonal": (random, n) => shuffledRows(random, unsymmetric(random, n)),
  "skew-symmetric": (random, size) => {
    const n = size + (size % 2);
    const a = new Triplets(n);
    const join = (i, j, value) => a.add(i, j, value).add(j, i, -value);
    forEachEdge(random, n, (i, j) => join(i, j, random.signed()));
    for (let i = 0; i < n; i += 2) join(i, i + 1, 2 * random.signed());
    return a;
  },
  "many components": (random, n) => {
    const a = new Triplets(n);
    const order = random.permutation(n);
    for (let first = 0; first < n;) {
      const part = unsymmetric(random, Math.min(n - first, 1 + random.below(9)));
      forEachEntry(part, (i, j, value) => a.add(order[first + i], order[first + j], value));
      first += part.rows;
    }
    return a;
  },
  "dense rows and columns": (random, n) => {
    const a = unsymmetric(random, n);
    const [row, column] = [random.below(n), random.below(n)];
    for (let i = 0; i < n; i++) a.add(row, i, random.signed()).add(i, column, random.signed());
    return a;
  },
  "long chain": (random, n) => {
    const a = new Triplets(n).add(0, 0, 1);
    for (let i = 1; i < n; i++) a.connect(i - 1, i, 0.5 + random.uniform());
    return a;
  },
  "graded mesh": (_, size) => {
    const n = Math.ceil(Math.sqrt(size));
    const width = (k) => 1.3 ** -k;
    const a = new Triplets(n * n).add(0, 0, 1);
    forEachEntry(floatingGrid(n), (i, j) => {
      const aspect = width(Math.floor(i / n)) / width(i % n);
      if (j > i) a.connect(i, j, j === i + 1 ? aspect : 1 / aspect);
    });
    return a;
  },
};

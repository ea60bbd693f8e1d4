/** Seeded rank-deficient, badly weighted and nearly singular problems, against a dense SVD. */
import assert from "node:assert/strict";
import { test } from "node:test";
import { Matrix, QrDecomposition, SingularValueDecomposition } from "ml-matrix";
import { ConvergenceError, solve } from "../../../dist/index.js";
import { assertBelow, dense, floatingGrid, minus, norm, Random, times, Triplets } from "../support.js";

const SEEDS = 45;
/** The reference takes singular values below this share of the largest as zero. */
const CUTOFF = 1e-12;
const OPTIONS = [{}, {}, { tol: 0 }, { method: "spaqr" }];

const filled = (rows, columns, entry) =>
  Matrix.zeros(rows, columns).apply(function (i, j) {
    this.set(i, j, entry(i, j));
  });
const full = (random, rows, columns) => filled(rows, columns, () => random.signed());
const sparse = (random, m, n) => filled(m, n, (i, j) => (i === j ? 2 : random.uniform() < 3 / n ? random.signed() : 0));
const power = (random, from, to) => 10 ** (from + (to - from) * random.uniform());

function withCopies(random, a, noise) {
  for (let count = 1 + random.below(4); count > 0; count--) {
    const [from, to] = random.permutation(a.columns);
    const factor = random.signed();
    a.setColumn(
      to,
      a.getColumn(from).map((value) => factor * value * (1 + noise * random.signed())),
    );
  }
  return a;
}

/** Each has at least as many rows as columns. */
const KINDS = {
  "repeated columns": (random, m, n) => withCopies(random, sparse(random, m, n), 0),
  "nearly repeated columns": (random, m, n) => withCopies(random, sparse(random, m, n), power(random, -15, -6)),
  "low rank"(random, m, n) {
    const rank = 1 + random.below(n - 1);
    return full(random, m, rank).mmul(full(random, rank, n));
  },
  "zeros and ones": (random, m, n) => filled(m, n, () => Number(random.uniform() < 2 / n)),
  "heavy rows"(random, m, n) {
    const [a, weight] = [sparse(random, m, n), power(random, 4, 16)];
    for (const row of random.permutation(m).slice(0, 1 + random.below(n / 2))) a.mulRow(row, weight);
    return a;
  },
  "rows of every weight": (random, m, n) =>
    sparse(random, m, n).mulColumnVector(Array.from({ length: m }, () => power(random, -5, 5))),
  "graded singular values"(random, m, n) {
    const [u, v] = [m, n].map((rows) => new QrDecomposition(full(random, rows, n)).orthogonalMatrix);
    const least = power(random, -13, -4);
    return u.mulRowVector(Array.from({ length: n }, (_, k) => least ** (k / (n - 1)))).mmul(v.transpose());
  },
  "a grid that is barely held"(random) {
    const a = dense(floatingGrid(3 + random.below(5)));
    return a.add(Matrix.eye(a.rows).mul(power(random, -17, -6)));
  },
};

function leastBestFit(a, b) {
  const {
    leftSingularVectors: u,
    diagonal,
    rightSingularVectors: v,
  } = new SingularValueDecomposition(a, { autoTranspose: true });
  const parts = u.transpose().mmul(Matrix.columnVector(b)).to1DArray();
  const scaled = parts.map((part, k) => (diagonal[k] > CUTOFF * diagonal[0] ? part / diagonal[k] : 0));
  return v.mmul(Matrix.columnVector(scaled)).to1DArray();
}

function problemOf(build, random) {
  const n = 3 + random.below(40);
  const shape = ["tall", "tall", "square", "wide"][random.below(4)];
  const built = build(random, shape === "square" ? n : n + 1 + random.below(2 * n), n);
  const matrix = shape === "wide" ? built.transpose() : built;
  const a = new Triplets(matrix.rows, matrix.columns);
  matrix.apply((i, j) => matrix.get(i, j) !== 0 && a.add(i, j, matrix.get(i, j)));
  const isConsistent = random.uniform() < (a.rows > a.columns ? 0.3 : 0.8);
  const b = [...(isConsistent ? times(a, random.vector(a.columns)) : random.vector(a.rows))];
  return { a, b, reference: leastBestFit(matrix, b), hasAnswer: isConsistent || a.rows > a.columns };
}

Object.entries(KINDS).forEach(([name, build], kind) => {
  test(`no success fits worse than an SVD, or is long without a warning: ${name}`, async () => {
    for (let seed = 0; seed < SEEDS; seed++) {
      const { a, b, reference, hasAnswer } = problemOf(build, new Random(1000 * kind + seed));
      const options = OPTIONS[seed % OPTIONS.length];
      const { x, report } = await solve(a, b, { ...options, threads: 1 }).catch((error) => {
        if (hasAnswer || !(error instanceof ConvergenceError)) assert.fail(`seed ${seed}: ${error.message}`);
        return {};
      });
      if (!x) continue;
      const [misfit, best] = [x, reference].map((v) => norm(minus(b, times(a, v))));
      const rounding =
        4 *
        Number.EPSILON *
        norm(
          times(
            a.map((i, j, value) => [i, j, Math.abs(value)]),
            x.map(Math.abs),
          ),
        );
      const slack = 1e-9 * norm(b) + rounding;
      assertBelow(misfit, 1.001 * best + slack, `the residual of seed ${seed}`);
      // Where the reference has cut off a direction that is only weak, a longer x is the right one.
      const isUnique = report.numericalRank === Math.min(a.rows, a.columns) || misfit < 0.999 * best - slack;
      if (report.warnings.length === 0 && !isUnique) assertBelow(norm(x), 20 * norm(reference), `|x| of seed ${seed}`);
    }
  });
});

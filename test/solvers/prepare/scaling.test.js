import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { alone } from "../../../dist/partition/exchange/team.js";
import { matchRows } from "../../../dist/solvers/prepare/balance.js";
import { DistributedMatrix } from "../../../dist/solvers/prepare/distributed-matrix.js";
import { equilibrate } from "../../../dist/solvers/prepare/scaling/equilibrate.js";
import { matchAndScale } from "../../../dist/solvers/prepare/scaling/matching.js";
import { serial } from "../../partition/support.js";

/** From triplets; of two at one place, the later counts. Zeros are stored. */
function sparse(rows, columns, triplets) {
  const byPlace = new Map(triplets.map((triplet) => [triplet[0] * columns + triplet[1], triplet]));
  const sorted = [...byPlace.values()].sort((p, q) => p[0] - q[0] || p[1] - q[1]);
  const rowStart = new Int32Array(rows + 1);
  for (const [i] of sorted) rowStart[i + 1]++;
  for (let i = 0; i < rows; i++) rowStart[i + 1] += rowStart[i];
  const columnIndex = Int32Array.from(sorted, (triplet) => triplet[1]);
  return { rows, columns, rowStart, columnIndex, values: Float64Array.from(sorted, (triplet) => triplet[2]) };
}

function* nonzeros(a) {
  for (let i = 0; i < a.rows; i++) {
    for (let e = a.rowStart[i]; e < a.rowStart[i + 1]; e++) {
      if (a.values[e] !== 0) yield [i, a.columnIndex[e], Math.log(Math.abs(a.values[e]))];
    }
  }
}

const range = (n) => Array.from({ length: n }, (_, i) => i);
const mirrored = (triplets) =>
  triplets.flatMap(([i, j, value]) => [
    [i, j, value],
    [j, i, value],
  ]);
const logScale = ({ rowScale, columnScale }, i, j) => Math.log(rowScale[i]) + Math.log(columnScale[j]);

const valueKinds = [
  fc.constantFrom(0, 1, -1, 2),
  fc.integer({ min: -1000, max: 1000 }).map((k) => k / 37),
  fc.integer({ min: -12, max: 12 }).map((k) => 10 ** k),
];
const extremeValue = fc.integer({ min: -300, max: 300 }).map((k) => 10 ** k);

function tripletsOf(rows, columns, perRow, kinds = valueKinds) {
  return fc.constantFrom(...kinds).chain((value) => {
    const triplet = fc.tuple(fc.nat(rows - 1), fc.nat(columns - 1), value).noBias();
    return fc.array(triplet, { maxLength: perRow * rows, size: "max" });
  });
}

function squareMatrices(largest, kinds) {
  return fc.integer({ min: 1, max: largest }).chain((n) => tripletsOf(n, n, 8, kinds).map((t) => sparse(n, n, t)));
}

function assertBounded(a, result) {
  assert.deepEqual([...result.rowOfColumn.toSorted()], range(a.rows));
  for (const scale of [...result.rowScale, ...result.columnScale]) assert.ok(scale > 1e-306 && scale < 1e306);
  let matched = 0;
  for (const [i, j, size] of nonzeros(a)) {
    assert.ok(size + logScale(result, i, j) < 1e-9, "no scaled entry exceeds one");
    if (result.rowOfColumn[j] === i) matched++;
  }
  assert.equal(result.unmatched, a.rows - matched);
}

/** By duality, this proves that a perfect matching has the largest product. */
function assertCertified(a, result) {
  assertBounded(a, result);
  for (const [i, j, size] of nonzeros(a)) {
    if (result.rowOfColumn[j] === i) assert.ok(size + logScale(result, i, j) > -1e-9, "a matched entry is one");
  }
}

/** The size and log product of the best matching, over all subsets of the columns. */
function bruteForce(a) {
  let best = new Map([[0, 0]]);
  const entries = [...nonzeros(a)];
  for (let row = 0; row < a.rows; row++) {
    const next = new Map(best);
    for (const [, j, size] of entries.filter(([i]) => i === row)) {
      for (const [used, sum] of best) {
        if (!(used & (1 << j))) next.set(used | (1 << j), Math.max(next.get(used | (1 << j)) ?? -Infinity, sum + size));
      }
    }
    best = next;
  }
  const rank = Math.max(...[...best.keys()].map((used) => used.toString(2).replaceAll("0", "").length));
  return { rank, logProduct: best.get(2 ** a.rows - 1) };
}

function logProduct(a, rowOfColumn) {
  const matched = [...nonzeros(a)].filter(([i, j]) => rowOfColumn[j] === i);
  return matched.length < a.rows ? -Infinity : matched.reduce((sum, [, , size]) => sum + size, 0);
}

test("the matching of a small matrix is as large and as heavy as brute force finds, and ties keep the diagonal", () => {
  fc.assert(
    fc.property(squareMatrices(8, [...valueKinds, extremeValue]), (a) => {
      const result = matchAndScale(a);
      const best = bruteForce(a);
      assertBounded(a, result);
      assert.equal(result.unmatched, a.rows - best.rank);
      if (result.unmatched > 0) return;
      assert.ok(Math.abs(logProduct(a, result.rowOfColumn) - best.logProduct) < 1e-8);
      if (logProduct(a, range(a.rows)) > best.logProduct - 1e-12) {
        assert.deepEqual([...result.rowOfColumn], range(a.rows));
      }
    }),
    { numRuns: 3000, seed: 1 },
  );
});

test("the scales of a larger matrix prove its matching best", () => {
  fc.assert(
    fc.property(squareMatrices(400), (a) => assertCertified(a, matchAndScale(a))),
    { numRuns: 200, seed: 2 },
  );
});

/** A few entries of a row are near one, and most are far smaller. Some of those are needed all the same. */
const mostlySmall = [fc.integer({ min: 1, max: 1000 }).map((k) => (k / 1000) ** 12)];

test("entries that the search first leaves out are bounded, or matched, all the same", () => {
  const matrices = fc
    .integer({ min: 5, max: 60 })
    .chain((n) => tripletsOf(n, n, 30, mostlySmall).map((t) => sparse(n, n, t)));
  fc.assert(
    fc.property(matrices, (a) => assertCertified(a, matchAndScale(a))),
    { numRuns: 300, seed: 5 },
  );
});

test("a symmetric matrix gets a best matching, and equal scales where that is perfect", () => {
  const matrices = fc
    .integer({ min: 1, max: 60 })
    .chain((n) => tripletsOf(n, n, 12, [...valueKinds, ...mostlySmall]).map((t) => sparse(n, n, mirrored(t))));
  fc.assert(
    fc.property(matrices, (a) => {
      const result = matchAndScale(a, true);
      assertCertified(a, result);
      assert.equal(result.unmatched, matchAndScale(a).unmatched);
      if (result.unmatched === 0) assert.deepEqual(result.rowScale, result.columnScale);
    }),
    { numRuns: 300, seed: 6 },
  );
});

test("a saddle-point matrix full of ties is matched, with scales near one", () => {
  const side = 60;
  const cells = side * side;
  const triplets = [];
  for (let cell = 0; cell < cells; cell++) {
    for (const [velocity, step] of [
      [cell, 1],
      [cells + cell, side],
    ]) {
      triplets.push([velocity, velocity, 4], [velocity, 2 * cells + cell, 1]);
      if (cell + step < cells) triplets.push([velocity, velocity + step, -1], [velocity, 2 * cells + cell + step, -1]);
    }
  }
  const shuffle = (i) => (i * 7919) % (3 * cells);
  const a = sparse(3 * cells, 3 * cells, mirrored(triplets.map(([i, j, value]) => [shuffle(i), shuffle(j), value])));
  for (const result of [matchAndScale(a), matchAndScale(a, true)]) {
    assertCertified(a, result);
    assert.equal(result.unmatched, 0);
    for (const scale of [...result.rowScale, ...result.columnScale]) assert.ok(scale > 0.4 && scale < 2.5);
  }
});

test("a symmetric matrix that keeps its diagonal is scaled symmetrically", () => {
  const unit = (i) => 10 ** ((i * 37) % 200);
  const triplets = range(50).flatMap((i) => [
    [i, i, 2 * unit(i)],
    [i, (i + 1) % 50, -Math.sqrt(unit(i)) * Math.sqrt(unit((i + 1) % 50))],
  ]);
  const a = sparse(50, 50, mirrored(triplets));
  const team = alone(serial);
  const result = matchRows(team, new DistributedMatrix(team, a, 50));
  assert.equal(result.permutation, undefined);
  assertCertified(a, { ...result, rowOfColumn: Int32Array.from(range(50)), unmatched: 0 });
  assert.deepEqual(result.rowScale, result.columnScale);
});

const chain = (n, above) =>
  sparse(
    n,
    n,
    range(n).flatMap((i) => [[i, i, 1], ...(i > 0 ? [[i - 1, i, above]] : [])]),
  );

test("scales grow along a chain by no more than is forced, evenly to both sides", () => {
  const a = chain(101, 2);
  const result = matchAndScale(a);
  assertCertified(a, result);
  assert.ok(Math.abs(Math.log2(result.rowScale[100] / result.rowScale[0]) - 100) < 1e-6);
  assert.ok(Math.abs(Math.log2(result.rowScale[50])) < 1);
});

test("a chain whose exact scales would overflow is equilibrated instead", () => {
  const a = chain(5000, 2);
  const result = matchAndScale(a);
  assertBounded(a, result);
  for (const scale of [...result.rowScale, ...result.columnScale]) assert.ok(scale > 0.25 && scale < 4);
});

test("entries from 1e-300 to 1e300 are scaled exactly where doubles can hold the scales", () => {
  const a = sparse(2, 2, [
    [0, 0, 1e300],
    [0, 1, 1e300],
    [1, 0, 1e-300],
  ]);
  assertCertified(a, matchAndScale(a));
});

test("an empty row and column are paired with each other, and keep the scale 1", () => {
  const result = matchAndScale(
    sparse(4, 4, [
      [0, 2, 3],
      [2, 0, 5],
      [3, 3, 0],
    ]),
  );
  assert.deepEqual([...result.rowOfColumn], [2, 1, 0, 3]);
  assert.equal(result.unmatched, 2);
  assert.deepEqual([result.rowScale[1], result.columnScale[3]], [1, 1]);
  assert.equal(matchAndScale(sparse(0, 0, [])).unmatched, 0);
});

test("equilibration brings the largest entry of every row and column near one, for any shape", () => {
  const size = fc.integer({ min: 1, max: 30 });
  const matrices = fc.tuple(size, size).chain(([m, n]) => tripletsOf(m, n, 4).map((t) => sparse(m, n, t)));
  fc.assert(
    fc.property(matrices, (a) => {
      const scaling = equilibrate(a);
      const largest = new Map();
      for (const [i, j, size] of nonzeros(a)) {
        for (const line of [i, ~j]) {
          largest.set(line, Math.max(largest.get(line) ?? -Infinity, size + logScale(scaling, i, j)));
        }
      }
      for (const norm of largest.values()) assert.ok(norm < 1e-12 && norm > -0.02);
      for (let i = 0; i < a.rows; i++) if (!largest.has(i)) assert.equal(scaling.rowScale[i], 1);
    }),
    { numRuns: 300, seed: 3 },
  );
});

test("equilibration keeps a symmetric matrix symmetric", () => {
  fc.assert(
    fc.property(tripletsOf(20, 20, 3, [...valueKinds, extremeValue]), (triplets) => {
      const { rowScale, columnScale } = equilibrate(sparse(20, 20, mirrored(triplets)));
      assert.deepEqual(rowScale, columnScale);
    }),
    { numRuns: 200, seed: 4 },
  );
});

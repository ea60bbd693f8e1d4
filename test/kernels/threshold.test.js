import assert from "node:assert/strict";
import { test } from "node:test";
import { Matrix, solve } from "ml-matrix";
import { bindKernels, block, packedLength, StepKind, subBlock } from "../../dist/kernels/index.js";
import {
  assertClose,
  build,
  largest,
  lower,
  mapped,
  random,
  randomMatrix,
  runOnEverySet,
  SETS,
  slice,
  unset,
  UNUSED,
} from "./harness.js";

const RATIO = 0.1;
const SHAPES = [[0, 0], [1, 1], [2, 2], [9, 4], [30, 30], [61, 25], [75, 75], [120, 53]]; // prettier-ignore

/** Sparse, and with a weak diagonal, so that pivots are hard to find. */
function awkward(size) {
  const half = build(size, size, (i, j) => (i === j ? 0.01 * (i % 2) : i === j + 1 || random() < 0.1 ? random() : 0));
  return half.add(half.transpose());
}

function orderAfter(swaps, count, length) {
  const order = Array.from({ length }, (_, i) => i);
  for (let i = 0; i < count; i++) [order[i], order[swaps.get(i, 0)]] = [order[swaps.get(i, 0)], order[i]];
  return order;
}

const blockDiagonal = (d, size) =>
  build(size, size, (i, j) => (Math.abs(i - j) > 1 ? 0 : d.get(2 * Math.min(i, j) + Math.abs(i - j), 0)));

/** The identity in the columns from `count` on, which stand for the Schur complement. */
const completed = (a, count) => build(a.rows, a.rows, (i, j) => (j < count && i > j ? a.get(i, j) : Number(i === j)));

function runSytrf(a, columns, tiny = 0) {
  return runOnEverySet({
    label: `sytrf ${columns} of ${a.rows}`,
    writes: { a: lower(slice(a, 0, 0, a.rows, columns), UNUSED), d: unset(2 * columns), swaps: unset(columns) },
    call: (kernels, at) => kernels.sytrf(at.a, at.d.at, { ratio: RATIO, tiny, swapsAt: at.swaps.at }),
  });
}

test("sytrf factors the columns that have a stable pivot, and leaves the Schur complement of the others", () => {
  let [delayed, pairs] = [0, 0];
  for (const [rows, columns] of SHAPES) {
    const isFaint = (i, j) => Math.max(i, j) < columns && (i % 7 === 3 || j % 7 === 3);
    const a = mapped(awkward(rows), (value, i, j) => (isFaint(i, j) ? value / 1e3 : value));
    for (const { result: count, label, ...out } of runSytrf(a, columns)) {
      const order = orderAfter(out.swaps, count, rows);
      const [l, d] = [slice(out.a, 0, 0, rows, count), blockDiagonal(out.d, count)];
      const rest = mapped(out.a, (value, _, j) => (j < count ? 0 : value));
      const product = lower(slice(l.mmul(d).mmul(l.transpose()), 0, 0, rows, columns));
      assertClose(product.add(rest), lower(build(rows, columns, (i, j) => a.get(order[i], order[j]))), label, 1e-11);
      assert.ok(largest(l) <= (1 + 1e-12) / RATIO, label);
      if (rows === columns) assert.equal(count, rows, label);
      delayed += columns - count;
      for (let i = 0; i < count; i++) pairs += Number(out.d.get(2 * i + 1, 0) !== 0);
    }
  }
  assert.ok(delayed > 0 && pairs > 0);
});

test("sytrf finds as many null pivots as the rank lacks", () => {
  const root = randomMatrix(60, 41);
  const a = mapped(root, (value, _, j) => (j % 3 ? value : -value)).mmul(root.transpose());
  for (const { result, d, label } of runSytrf(a, 60, 1e-9)) {
    const nulls = blockDiagonal(d, 60)
      .to2DArray()
      .filter((row) => row.every((value) => value === 0));
    assert.deepEqual([result, nulls.length], [60, 19], label);
  }
});

test("sytrf pairs no unknowns whose coupling has all but underflowed", () => {
  const a = new Matrix([[1e-3, 1e-200, 1], [1e-200, 0, 0], [1, 0, 0]]); // prettier-ignore
  for (const { a: out, label } of runSytrf(a, 2)) assert.ok(largest(out) <= 1 / RATIO, label);
});

test("syrkd subtracts L D L' from a trapezoid", () => {
  for (const [rows, columns, depth] of [
    [0, 0, 0],
    [5, 5, 0],
    [7, 3, 1],
    [40, 40, 9],
    [300, 270, 30],
  ]) {
    const [l, c] = [randomMatrix(rows, depth), randomMatrix(rows, columns)];
    const d = build(2 * depth, 1, (i) => (i % 2 === 0 || (i % 6 === 1 && i + 1 < 2 * depth) ? random() - 0.5 : 0));
    const product = slice(l.mmul(blockDiagonal(d, depth)).mmul(l.transpose()), 0, 0, rows, columns);
    const outcomes = runOnEverySet({
      label: `syrkd ${rows} ${columns} ${depth}`,
      reads: { l, d },
      writes: { c: lower(c, UNUSED) },
      call: (kernels, at) => kernels.syrkd(at.l, at.d.at, at.c),
    });
    for (const outcome of outcomes) assertClose(outcome.c, lower(Matrix.sub(c, product)), outcome.label);
  }
});

test("getrfDelaying factors the columns that have a stable pivot among the candidate rows", () => {
  let delayed = 0;
  for (const [rows, columns] of SHAPES) {
    const [above, candidates] = [rows % 4, Math.min(rows, columns + (rows % 3))];
    const a = mapped(randomMatrix(above + rows, columns), (x, i, j) =>
      j % 5 || i >= above + candidates ? x : x / 1e4,
    );
    const outcomes = runOnEverySet({
      label: `getrfDelaying ${columns} of ${rows}`,
      writes: { a, pivots: unset(columns), swaps: unset(columns) },
      call: (kernels, at) =>
        kernels.getrfDelaying(at.a, above, candidates, at.pivots.at, { ratio: RATIO, tiny: 0, swapsAt: at.swaps.at }),
    });
    for (const { result: count, label, ...out } of outcomes) {
      const [rowOrder, order] = [orderAfter(out.pivots, count, rows), orderAfter(out.swaps, count, columns)];
      const factored = slice(out.a, above, 0, rows, columns);
      const [l, u] = [
        completed(factored, count),
        mapped(factored, (value, i, j) => (j >= count || i <= j ? value : 0)),
      ];
      assertClose(
        l.mmul(u),
        build(rows, columns, (i, j) => a.get(above + rowOrder[i], order[j])),
        label,
      );
      assertClose(
        slice(out.a, 0, 0, above, columns),
        build(above, columns, (i, j) => a.get(i, order[j])),
        label,
        0,
      );
      assert.ok(
        largest(l) <= (1 + 1e-12) / RATIO && rowOrder.slice(candidates).every((row, i) => row === candidates + i),
      );
      if (rows === columns) assert.equal(count, rows, label);
      delayed += columns - count;
    }
  }
  assert.ok(delayed > 0);
});

test("a listed step solves with the factors of sytrf and of getrfDelaying", () => {
  const size = 37;
  const [SWAPS, OTHERS, LOWER, UPPER, A, X] = [100, 200, 400, 1200, 2000, 4000];
  const [a, b] = [awkward(size), randomMatrix(size, 2)];
  for (const set of SETS) {
    for (const isLu of [false, true]) {
      const words = new Float64Array(X + 2 * size);
      const [kernels, front] = [bindKernels(words, set), block(A, size, size)];
      words.set(a.to1DArray(), A);
      words.set(b.transpose().to1DArray(), X);
      const rule = { ratio: RATIO, tiny: 0, swapsAt: SWAPS };
      assert.equal(
        isLu ? kernels.getrfDelaying(front, 0, size, OTHERS, rule) : kernels.sytrf(front, OTHERS, rule),
        size,
      );
      assert.ok(LOWER + packedLength(size, 0) < UPPER);
      kernels.pack("unitLower", front, subBlock(front, size, 0, 0, size), LOWER);
      if (isLu) kernels.pack("upper", front, subBlock(front, 0, size, size, 0), UPPER);
      const listAt = (at) => orderAfter(Matrix.columnVector(words.slice(at, at + size)), size, size);
      const step = isLu
        ? [StepKind.listed, size, size, 0, 8, LOWER, UPPER, 0, ...listAt(SWAPS), ...listAt(OTHERS)]
        : [StepKind.listed, 0, size, 0, 8, LOWER, LOWER, OTHERS, ...listAt(SWAPS)];
      new Uint32Array(words.buffer).set(step);
      for (const direction of ["forward", "backward"]) kernels.sweep(direction, 0, 1, block(X, size, 2));
      assertClose(
        build(size, 2, (i, j) => words[X + i + j * size]),
        solve(a, b),
        `${set} ${isLu}`,
        1e-9,
      );

      new Uint32Array(words.buffer)[9] = size;
      assert.throws(() => kernels.sweep("forward", 0, 1, block(X, size, 2)), /a step's rows are not rows of x/);
    }
  }
});

import assert from "node:assert/strict";
import { Matrix } from "ml-matrix";
import { availableKernelSets, bindKernels, block, prepareKernels } from "../../dist/kernels/index.js";

export const prepared = await prepareKernels();
export const SETS = availableKernelSets();

let seed = 20240607;

/** Seeded, in [0, 1). */
export function random() {
  seed = (seed * 48271) % 2147483647;
  return seed / 2147483647;
}

export function randomInteger(below) {
  return Math.floor(random() * below);
}

export function build(rows, columns, entry) {
  const matrix = new Matrix(rows, columns);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) matrix.set(i, j, entry(i, j));
  return matrix;
}

export const randomMatrix = (rows, columns) => build(rows, columns, () => 2 * random() - 1);
export const identity = (rows, columns = rows) => build(rows, columns, (i, j) => (i === j ? 1 : 0));
export const mapped = (a, entry) => build(a.rows, a.columns, (i, j) => entry(a.get(i, j), i, j));
export const slice = (a, row, column, rows, columns) => build(rows, columns, (i, j) => a.get(row + i, column + j));
export const oriented = (a, letter) => (letter === "T" ? a.transpose() : a);
export const lower = (a, above = 0) => mapped(a, (value, i, j) => (i >= j ? value : above));
export const upper = (a, below = 0) => mapped(a, (value, i, j) => (i <= j ? value : below));
export const withDiagonal = (a, diagonal) => mapped(a, (value, i, j) => (i === j ? diagonal : value));
export const largest = (a) => a.to1DArray().reduce((most, value) => Math.max(most, Math.abs(value)), 0);

/** An entry that a kernel may neither change nor depend on. It is stored as garbage, and comes back as 0. */
export const UNUSED = NaN;
/** An entry that a kernel may write, but not depend on. It is stored as garbage. */
export const UNSET = Infinity;

export const unset = (rows, columns = 1) => build(rows, columns, () => UNSET);

/** Well conditioned at any size, with a unit diagonal or its own. */
export function randomTriangle(size) {
  return build(size, size, (i, j) => (i === j ? (1 + random()) * (random() < 0.5 ? -1 : 1) : (random() - 0.5) / size));
}

/** `count` distinct numbers below `limit`, in order, with gaps between runs of about `run`. */
export function increasing(count, limit, run = 1) {
  const gaps = new Array(count + 1).fill(0);
  const places = Array.from({ length: Math.ceil((count + 1) / run) }, () => randomInteger(count + 1));
  for (let spare = limit - count; spare > 0; spare--) gaps[places[randomInteger(places.length)]]++;
  let last = -1;
  return gaps.slice(0, count).map((gap) => (last += gap + 1));
}

export function assertClose(actual, expected, label, tolerance = 1e-12) {
  assert.deepEqual([actual.rows, actual.columns], [expected.rows, expected.columns], label);
  const error = largest(Matrix.sub(actual, expected));
  assert.ok(error <= tolerance * largest(expected), `${label}: off by ${error} in ${largest(expected)}`);
}

// The first is tight, so that a sanitizer sees any access past the last block. The last has strides at which
// the kernels copy what they otherwise read in place.
const LAYOUTS = [
  { gap: 0, stride: (rows) => rows, garbage: NaN },
  { gap: 11, stride: (rows) => rows + 3, garbage: -7.25e11 },
  { gap: 5, stride: (rows, columns) => rows + (columns > 700 ? 64 : 1031), garbage: NaN },
];

function forEachEntry({ at, rows, columns, stride }, visit) {
  for (let j = 0; j < columns; j++) for (let i = 0; i < rows; i++) visit(at + i + j * stride, i, j);
}

function runInLayout(set, { gap, stride, garbage }, { reads = {}, writes, call, label }) {
  const matrices = Object.entries({ ...reads, ...writes });
  const blocks = {};
  let length = gap;
  for (const [name, { rows, columns }] of matrices) {
    blocks[name] = block(length, rows, columns, stride(rows, columns));
    length += (rows * columns === 0 ? 0 : (columns - 1) * blocks[name].stride + rows) + gap;
  }
  const words = new Float64Array(length).fill(garbage);
  for (const [name, matrix] of matrices) {
    forEachEntry(
      blocks[name],
      (at, i, j) => (words[at] = Number.isFinite(matrix.get(i, j)) ? matrix.get(i, j) : garbage),
    );
  }

  const expected = words.slice();
  const outcome = { result: call(bindKernels(words, set), blocks, words) };
  for (const [name, matrix] of Object.entries(writes)) {
    const written = (outcome[name] = new Matrix(matrix.rows, matrix.columns));
    forEachEntry(blocks[name], (at, i, j) => {
      if (Number.isNaN(matrix.get(i, j))) return;
      expected[at] = words[at];
      written.set(i, j, Object.is(words[at], garbage) ? NaN : words[at]);
    });
  }
  for (let at = 0; at < length; at++) {
    if (!Object.is(words[at], expected[at])) assert.fail(`${set} ${label}: wrote to word ${at}, which is not its own`);
  }
  return outcome;
}

function haveSameBits(a, b) {
  const others = b.to1DArray();
  return a.to1DArray().every((value, index) => Object.is(value, others[index]));
}

/**
 * Runs `call` on every set, with the matrices of `reads` and `writes` at several addresses and strides. It must give the
 * same bits in each, and change nothing else. Returns, for each set, the matrices written and the `result`.
 */
export function runOnEverySet(trial) {
  return SETS.map((set) => {
    const label = `${set} ${trial.label}`;
    const [first, ...others] = LAYOUTS.map((layout) => runInLayout(set, layout, trial));
    for (const other of others) {
      assert.deepEqual(other.result, first.result, label);
      for (const name in trial.writes)
        assert.ok(haveSameBits(first[name], other[name]), `${label}: layout changes ${name}`);
    }
    return { ...first, label };
  });
}

import assert from "node:assert/strict";
import { Matrix } from "ml-matrix";
import { availableKernelSets, bindKernels, block, prepareAllKernels } from "../../dist/kernels/index.js";

export const prepared = await prepareAllKernels();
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

/** The largest magnitude in a, or in a - b. It is NaN if any is. */
export function largest(a, b = undefined) {
  let most = 0;
  for (let i = 0; i < a.rows; i++) {
    for (let j = 0; j < a.columns; j++) most = Math.max(most, Math.abs(a.get(i, j) - (b?.get(i, j) ?? 0)));
  }
  return most;
}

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
  const [error, size] = [largest(actual, expected), largest(expected)];
  assert.ok(error <= tolerance * size, `${label}: off by ${error} in ${size}`);
}

// The first is tight, so that a sanitizer sees any access past the last block. The last gives large blocks strides at
// which the kernels copy what they otherwise read in place.
const LAYOUTS = [
  { gap: 0, padding: () => 0, garbage: NaN },
  { gap: 11, padding: () => 3, garbage: -7.25e11 },
  { gap: 5, padding: (rows, columns) => (Math.min(rows, columns) > 40 && columns < 300 ? 1031 : 8), garbage: NaN },
];

function forEachEntry({ at, rows, columns, stride }, visit) {
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) visit(at + i + j * stride, i * columns + j);
}

/** `values` has each matrix's entries, row by row. So has the outcome, for those that are written. */
function runInLayout(set, layout, { reads, writes, call, label, element = "real", Words = Float64Array }, values) {
  const width = element === "real" ? 1 : 2;
  const [gap, [garbage]] = [width * layout.gap, Words.of(layout.garbage)];
  const [blocks, inElements] = [{}, {}];
  let length = gap;
  for (const [name, { rows, columns }] of Object.entries({ ...reads, ...writes })) {
    blocks[name] = block(length, rows, columns, rows + width * layout.padding(rows / width, columns));
    inElements[name] = block(length / width, rows / width, columns, blocks[name].stride / width);
    length += (rows * columns === 0 ? 0 : (columns - 1) * blocks[name].stride + rows) + gap;
  }
  const words = new Words(length).fill(garbage);
  for (const [name, given] of Object.entries(values)) {
    forEachEntry(blocks[name], (at, index) => (words[at] = Number.isFinite(given[index]) ? given[index] : garbage));
  }

  const outcome = { result: call(bindKernels(words, set, element), inElements, words) };

  // Once all that is accounted for has been taken out, only garbage may be left.
  for (const [name, given] of Object.entries(values)) {
    const written = name in writes ? (outcome[name] = new Float64Array(given.length)) : undefined;
    forEachEntry(blocks[name], (at, index) => {
      if (Number.isNaN(given[index])) return;
      if (written) written[index] = Object.is(words[at], garbage) ? NaN : words[at];
      else if (words[at] !== given[index]) assert.fail(`${set} ${label}: changed ${name}`);
      words[at] = garbage;
    });
  }
  for (let at = 0; at < length; at++) {
    if (!Object.is(words[at], garbage)) assert.fail(`${set} ${label}: wrote to word ${at}, which is not its own`);
  }
  return outcome;
}

/**
 * Runs `call` on every set, with the matrices of `reads` and `writes` at several addresses and strides. It must give the
 * same bits in each, and change nothing else. Returns, for each set, the matrices written and the `result`.
 * Where the trial names a complex `element`, each row of imaginary parts follows that of their real parts.
 */
export function runOnEverySet(trial) {
  const { Words = Float64Array } = trial;
  const matrices = Object.entries({ ...trial.reads, ...trial.writes });
  const values = Object.fromEntries(matrices.map(([name, matrix]) => [name, Words.from(matrix.to1DArray())]));
  return SETS.map((set) => {
    const [first, ...others] = LAYOUTS.map((layout) => runInLayout(set, layout, trial, values));
    const outcome = { label: `${set} ${trial.label}`, result: first.result };
    for (const other of others) assert.equal(other.result, first.result, outcome.label);
    for (const [name, { rows, columns }] of Object.entries(trial.writes)) {
      const same = others.every((other) => first[name].every((value, index) => Object.is(value, other[name][index])));
      assert.ok(same, `${outcome.label}: the layout changes ${name}`);
      outcome[name] = build(rows, columns, (i, j) => first[name][i * columns + j]);
    }
    return outcome;
  });
}

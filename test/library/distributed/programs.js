import { factorizeDistributed, solveDistributed, solveInPlace } from "../../../dist/index.js";
import { Random, Triplets } from "../../solvers/support.js";
import { CASES, rightHandSide } from "./cases.js";

/** The numbers below `count` that a rank has. */
const SPLITS = {
  blocks: (count, { rank, ranks }) => [...Array(count).keys()].filter((i) => Math.floor((i * ranks) / count) === rank),
  /** At random, in no order, and none on rank 0 of several. */
  scattered(count, { rank, ranks }) {
    const random = new Random(count);
    return random.permutation(count).filter(() => (ranks === 1 ? 0 : 1 + random.below(ranks - 1)) === rank);
  },
};

function pick({ rows, columns, values }, numbers) {
  const picked = Array.from({ length: columns }, (_, c) => numbers.map((i) => values[c * rows + i])).flat();
  return { rows: numbers.length, columns, values: picked };
}

/** On thread 0 alone, which is all that is read. */
function ownPart(job, { name, split = "blocks", columns }) {
  if (job.thread !== 0) return {};
  const { matrix: a, coords } = CASES[name]();
  const [rowNumbers, unknowns] = [a.rows, a.columns].map((count) => SPLITS[split](count, job));
  const matrix = new Triplets(rowNumbers.length, a.columns);
  rowNumbers.forEach((row, k) => {
    for (let e = a.rowStart[row + 1] - 1; e >= a.rowStart[row]; e--) matrix.add(k, a.columnIndex[e], a.values[e]);
  });
  const own = {
    matrix,
    rowNumbers,
    coords: coords && pick(coords, unknowns),
    ...(a.rows !== a.columns && { unknowns }),
  };
  return { own, unknowns, b: pick(rightHandSide(name, a.rows, columns), rowNumbers) };
}

/** (2 + i) x(k) - x(k + 1) = b(k) around a ring, where x(k) = k - 2ki. Rank 0 has no rows. Returns the largest errors. */
export async function complexRing(job) {
  const n = 60;
  const rowNumbers = SPLITS.scattered(n, job);
  const next = (k) => (k + 1) % n;
  const matrix = {
    rows: rowNumbers.length,
    columns: n,
    rowIndex: rowNumbers.flatMap((_, row) => [row, row]),
    columnIndex: rowNumbers.flatMap((k) => [k, next(k)]),
    values: rowNumbers.flatMap(() => [2, -1]),
    imaginary: rowNumbers.flatMap(() => [1, 0]),
  };
  const [values, imaginary] = [rowNumbers.map((k) => 4 * k - next(k)), rowNumbers.map((k) => 2 * next(k) - 3 * k)];
  const b = { rows: rowNumbers.length, columns: 1, values, imaginary };
  const errorOf = ({ x, imaginary }, scale) =>
    Math.max(0, ...rowNumbers.map((k, i) => Math.hypot(scale * x[i] - k, scale * imaginary[i] + 2 * k)));

  const first = await solveInPlace(job, { matrix, rowNumbers }, b);
  const factor = await factorizeDistributed(job, { matrix, rowNumbers });
  factor.refactor({ values: matrix.values.map((v) => 2 * v), imaginary: matrix.imaginary.map((v) => 2 * v) });
  const errors = Float64Array.of(errorOf(first, 1), errorOf(factor.solve(b), 2));
  factor.close();
  return [...job.allReduce(errors, "max")];
}

/** The whole solution, on rank 0. */
function collect(job, unknowns, x) {
  const parts = job.gather({ unknowns, x });
  if (!parts) return undefined;
  const rows = parts.reduce((sum, part) => sum + part.unknowns.length, 0);
  const whole = new Float64Array(parts.reduce((sum, part) => sum + part.x.length, 0));
  for (const { unknowns, x } of parts) {
    x.forEach((value, k) => (whole[Math.floor(k / unknowns.length) * rows + unknowns[k % unknowns.length]] = value));
  }
  return whole;
}

export async function solveCase(job, input) {
  const { own, unknowns, b } = ownPart(job, input);
  const { x, report } = await solveDistributed(job, own, b, input.options).catch((error) => {
    if (error.name !== "ConvergenceError") throw error;
    return error;
  });
  return { x: collect(job, unknowns, x), report };
}

/** Solves, solves again from the answer, and solves with the matrix doubled. */
export async function reuse(job, input) {
  const { own, unknowns, b } = ownPart(job, input);
  const factor = await factorizeDistributed(job, own, input.options);
  const first = factor.solve(b);
  const again = factor.solve(b, { guess: first.x });
  factor.refactor(own?.matrix.values.map((value) => 2 * value));
  const doubled = factor.solve(b);
  factor.close();
  return {
    x: collect(job, unknowns, first.x),
    again: again.report.iterations,
    doubled: collect(job, unknowns, doubled.x),
  };
}

const MISTAKES = {
  "a row twice": ({ own }) => (own.rowNumbers[0] = 0),
  "a row out of range": ({ own }) => (own.rowNumbers[1] = 400),
  "a column out of range": ({ own }) => (own.matrix.columnIndex[2] = 400),
  "too many columns": ({ own }) => (own.matrix.columns = 401),
  "no coordinates": ({ own }) => delete own.coords,
  "a short b": (part) => (part.b = [1, 2]),
  "a b that is not finite": ({ b }) => (b.values[3] = NaN),
  "other options": (part) => (part.options = { tol: 0.5 }),
  "an option of the job": (part) => (part.options = { ranks: 2 }),
};

/** The last rank makes each mistake in turn, and the job goes on. */
export async function mistakes(job) {
  const messages = {};
  for (const [name, make] of Object.entries(MISTAKES)) {
    const part = ownPart(job, { name: "negative" });
    if (job.rank === job.ranks - 1 && job.thread === 0) make(part);
    messages[name] = await solveDistributed(job, part.own, part.b, part.options).catch(
      (error) => `${error.name}: ${error.message}`,
    );
  }
  return messages;
}

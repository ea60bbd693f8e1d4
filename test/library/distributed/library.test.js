import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { solve } from "../../../dist/index.js";
import { start } from "../../runtime/support.js";
import { assertBelow, assertClose, residual } from "../../solvers/support.js";
import { CASES, rightHandSide } from "./cases.js";

const module = new URL("programs.js", import.meta.url).href;
const clusters = {};

before(async () => ([clusters.threaded, clusters.many] = await Promise.all([start(2, 2), start(5, 1)])));
after(() => Promise.all(Object.values(clusters).map((cluster) => cluster.close())));

async function run(cluster, name, input) {
  return (await clusters[cluster].run({ module, name, input })).value;
}

function accuracyOf({ status, iterations, residual, backwardError, residualNorm, normalResidualNorm, steps }) {
  return { status, iterations, residual, backwardError, residualNorm, normalResidualNorm, steps };
}

/** Solves from each rank's rows, and compares with a solve of the whole matrix on one thread. Returns the warnings. */
async function assertAsWhole(cluster, input) {
  const { matrix, coords } = CASES[input.name]();
  const b = rightHandSide(input.name, matrix.rows, input.columns);
  const whole = await solve(matrix, b, { ...input.options, coords, threads: 1 }).catch((error) => error);
  const { x, report } = await run(cluster, "solveCase", input);
  assert.deepEqual(accuracyOf(report), accuracyOf(whole.report));
  assert.ok(Buffer.from(x.buffer).equals(Buffer.from(whole.x.values.slice().buffer)), "x has other bits");
  if (report.status === "converged" && !input.options?.damp) {
    assertBelow(residual(matrix, x.subarray(0, matrix.columns), b.values.subarray(0, matrix.rows)), 1.1e-10);
  }
  return report.warnings.join("\n");
}

const RUNS = [
  ["threaded", { name: "singular" }],
  ["many", { name: "poisson", split: "scattered", columns: 2 }],
  ["threaded", { name: "poisson" }],
  ["many", { name: "tiny" }],
  ["many", { name: "beam" }],
  ["many", { name: "byComponent" }],
  ["many", { name: "negative" }],
  ["many", { name: "advection" }],
  ["threaded", { name: "helmholtz", split: "scattered" }],
  ["many", { name: "upwind" }],
  ["many", { name: "nearlySymmetric" }],
  ["many", { name: "hubs" }],
  ["threaded", { name: "penalty" }],
  ["many", { name: "bent" }],
  ["threaded", { name: "shuffled" }],
  ["many", { name: "tall", split: "scattered" }],
  ["threaded", { name: "tall" }],
  ["threaded", { name: "helmholtz", options: { method: "hif", tol: 1e-6 } }],
  ["threaded", { name: "negative", options: { method: "sgf" } }],
  ["many", { name: "negative", options: { method: "sgf", scheme: "gen-all-all" } }],
  ["many", { name: "swapped" }],
  ["threaded", { name: "singular", options: { method: "spaqr" } }],
  ["many", { name: "wide", split: "scattered" }],
  ["threaded", { name: "wide", options: { damp: 0.5 } }],
  ["many", { name: "smallTall", options: { damp: 0.5 } }],
  ["many", { name: "constrained" }],
  ["threaded", { name: "negative", options: { method: "lorasp" } }],
  ["many", { name: "hubs", options: { method: "lorasp" } }],
  ["many", { name: "withoutCoordinates", split: "scattered" }],
  ["threaded", { name: "tallWithoutCoordinates" }],
];

for (const [cluster, input] of RUNS) {
  test(`distributed rows give the bits of the whole matrix: ${JSON.stringify(input)}, ${cluster}`, async () => {
    assert.doesNotMatch(await assertAsWhole(cluster, input), /one rank|rank 0/);
  });
}

test("a distributed factor takes a guess, and new values", async () => {
  for (const name of ["negative", "smallTall", "swapped"]) {
    const { x, again, doubled } = await run("threaded", "reuse", { name, split: "scattered" });
    assertBelow(again, 1, "the iterations from a solution");
    assertClose(
      doubled,
      x.map((value) => value / 2),
      1e-7,
    );
  }
});

test("complex rows without coordinates give the closed form, under the first release's name too", async () => {
  for (const cluster of ["threaded", "many"])
    for (const error of await run(cluster, "complexRing")) assertBelow(error, 1e-8);
});

test("one rank's bad input is named on all ranks, and the job lives on", async () => {
  assert.deepEqual(await run("threaded", "mistakes"), {
    "a row twice": "InputError: rowNumbers has 0 on both rank 0 and rank 1. Give each number once",
    "a row out of range": "InputError: rowNumbers[1] is 400, but the ranks have only 400 together (on rank 1)",
    "a column out of range":
      "InputError: columnIndex[2] is 400, not a whole number from 0 to 399. Indices count from 0 (on rank 1)",
    "too many columns": "InputError: the matrix has 401 columns, but the ranks have 400 unknowns together (on rank 1)",
    "no coordinates": "InputError: coords has no columns here, and 2 on another rank (on rank 1)",
    "a short b": "InputError: b has 2 rows, and must have 200 (on rank 1)",
    "a b that is not finite": "InputError: b.values[3] is NaN, not a finite number (on rank 1)",
    "other options": "InputError: the options must be the same as on rank 0 (on rank 1)",
    "an option of the job": "InputError: a distributed solve has no option ranks (on rank 1)",
  });
});

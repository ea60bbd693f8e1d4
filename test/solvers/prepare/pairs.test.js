import assert from "node:assert/strict";
import { test } from "node:test";
import { solve } from "../../../dist/index.js";
import { buildProblem } from "../../../dist/matrix/gallery/index.js";
import { assertBelow, forEachEntry, Random, residual, Triplets, tripletsOf } from "../support.js";

const laplacian = buildProblem("gallery:poisson2d,n=70").matrix;
const POINTS = laplacian.rows;

/** [I K; K 0] with a small I, in any numbering: a plate in mixed form. */
function mixedPlate(numberOf = (i) => i) {
  const a = new Triplets(2 * POINTS);
  for (let i = 0; i < POINTS; i++) a.add(numberOf(i), numberOf(i), 1e-3);
  forEachEntry(laplacian, (i, j, value) => a.addSymmetric(numberOf(i), numberOf(POINTS + j), value));
  return a;
}

async function exactly(a, layout = { threads: 1 }) {
  const b = new Random(3).vector(a.rows);
  const { x, report } = await solve(a, b, { tol: 0, ...layout });
  assertBelow(residual(a, x, b), 1e-9, "the residual");
  return { x, ...report.steps.at(-1) };
}

test("a state and its adjoint cost what two unknowns at each point do, in any numbering", async () => {
  const scalar = await exactly(tripletsOf(laplacian));
  const order = new Random(1).permutation(2 * POINTS);
  for (const a of [mixedPlate(), mixedPlate((i) => order[i])]) {
    const { factorEntries, delayedPivots = 0 } = await exactly(a);
    assert.equal(delayedPivots, 0);
    assertBelow(factorEntries, 4 * scalar.factorEntries, "the entries");
  }
});

test("any ranks and threads merge the same pairs", async () => {
  const order = new Random(2).permutation(2 * POINTS);
  const a = mixedPlate((i) => order[i]);
  assert.deepEqual(await exactly(a, { ranks: 3, threads: 2 }), await exactly(a));
});

test("the zero diagonal of a flow problem adds little to the factor of its pattern", async () => {
  const darcy = tripletsOf(buildProblem("gallery:darcy3d,n=14").matrix);
  const definite = darcy.map((i, j) => [i, j, 1]);
  for (let i = 0; i < definite.rows; i++) definite.add(i, i, 10);
  assertBelow((await exactly(darcy)).factorEntries, 1.1 * (await exactly(definite)).factorEntries, "the entries");
});

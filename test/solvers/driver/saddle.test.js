/** Flow problems, whose velocities are dissected by mesh nodes, and which get LU without a matching. */
import assert from "node:assert/strict";
import { test } from "node:test";
import { factorize, readMatrix, solve } from "../../../dist/index.js";
import { FIRST, SECOND } from "../store/layouts.js";
import { assertBelow, assertClose, forEachEntry, Random, residual, times, Triplets, tripletsOf } from "../support.js";

const channel = async (reynolds) => tripletsOf(await readMatrix(`gallery:channel,n=5,reynolds=${reynolds}`));

test("Oseen's LU has two triangles like that of Stokes, in any numbering and on any layout", async () => {
  const [stokes, oseen] = [await channel(0), await channel(100)];
  const order = new Random(1).permutation(oseen.rows);
  const expected = new Random(2).vector(oseen.rows);
  const { report: symmetric } = await solve(stokes, times(stokes, expected), { ...FIRST, tol: 0 });
  for (const a of [oseen, oseen.map((i, j, value) => [order[i], order[j], value])]) {
    const options = { tol: 0, rtol: 1e-13 };
    const { x, report } = await solve(a, times(a, expected), { ...FIRST, ...options });
    assertClose(x, expected, 1e-8);
    assert.deepEqual(
      report.steps.map((step) => [step.factorization, step.perturbedPivots]),
      [["lu", 0]],
    );
    assertBelow(report.factorEntries, 2.3 * symmetric.factorEntries);
    assert.deepEqual((await solve(a, times(a, expected), { ...SECOND, ...options })).x, x);
  }
});

test("rescaled constraints get a matching, and a determinant that differs by their scales", async (t) => {
  const a = await channel(100);
  const hasDiagonal = new Uint8Array(a.rows);
  forEachEntry(a, (i, j, value) => (hasDiagonal[i] ||= i === j && value !== 0));
  const constraints = hasDiagonal.filter((has) => !has).length;
  const rescaled = a.map((i, j, value) => [i, j, hasDiagonal[i] ? value : 1e-6 * value]);
  const factor = await factorize(a, { ...FIRST, tol: 0 });
  t.after(() => factor.close());
  const before = await factor.logDeterminant();
  await factor.refactor(rescaled);
  const b = new Random(1).vector(a.rows);
  assertBelow(residual(rescaled, (await factor.solve(times(rescaled, b))).x, times(rescaled, b)), 1e-10);
  const after = await factor.logDeterminant();
  assert.equal(after.sign, before.sign);
  assertBelow(Math.abs(after.log - before.log - constraints * Math.log(1e-6)), 1e-6);
});

test("a saddle point that a matching makes triangular has no fill", async () => {
  const f = await readMatrix("gallery:advection2d,n=40");
  const a = new Triplets(2 * f.rows);
  forEachEntry(f, (i, j, value) => a.add(i, j, value));
  for (let i = 0; i < f.rows; i++) a.addSymmetric(i, f.rows + i, 1);
  const b = new Random(1).vector(a.rows);
  const { x, report } = await solve(a, b, FIRST);
  assertBelow(residual(a, x, b), 1e-9);
  assertBelow(report.factorEntries, a.values.length + 1);
});

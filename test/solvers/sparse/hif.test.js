import assert from "node:assert/strict";
import { test } from "node:test";
import { assertBelow, assertClose, dense, Random, times } from "../support.js";
import { errorOn, gallery, sampled, withFactor } from "./support.js";

test("a Fourier mode of the periodic problem has its known eigenvalue", async () => {
  const n = 6;
  const a = await gallery(`periodic3d,n=${n},b=2`);
  const angle = (k) => (2 * Math.PI * k) / n;
  const mode = sampled(a.coords, ([x, y, z]) => Math.cos(angle(x + 2 * y + 3 * z) + 1));
  const eigenvalue = 2 / n ** 2 + [1, 2, 3].reduce((sum, k) => sum + 2 - 2 * Math.cos(angle(k)), 0);
  assertClose(
    times(a, mode),
    mode.map((value) => eigenvalue * value),
    1e-14,
  );
});

test("the periodic media are symmetric and conserve, and the checkerboard has its cubes", async () => {
  const n = 6;
  const [blobs, board] = [await gallery(`periodic-contrast3d,n=${n}`), await gallery(`checkerboard3d,n=${n},width=2`)];
  const ones = new Float64Array(n ** 3).fill(1);
  for (const a of [blobs, board]) {
    assert.ok(dense(a).isSymmetric());
    assert.deepEqual(new Set(a.values.filter((value) => value < 0)), new Set([-0.1, -1000]));
    assertClose(
      times(a, ones),
      ones.map(() => 0.1 / n ** 2),
      1e-9,
    );
  }
  const entries = dense(board);
  const link = (x, y, z) => -entries.get((x * n + y) * n + z, (((x + 1) % n) * n + y) * n + z);
  assert.deepEqual([link(1, 1, 1), link(2, 1, 1), link(2, 2, 1), link(5, 2, 0)], [1000, 0.1, 1000, 0.1]);
});

// Li and Ying (2017), Tables 3 to 5. For the checkerboard, it has only the iterations, and from 64^3 on.
for (const [name, tol, paper] of [
  ["periodic3d", 1e-3, { iterations: 6, error: 4.84e-4, root: 3440 }],
  ["periodic-contrast3d", 1e-5, { iterations: 7, error: 3.02e-3, root: 3865 }],
  ["checkerboard3d", 1e-4, { iterations: 21 }],
]) {
  test(`the paper's iterations and solve error are met, with a root of its size: ${name}`, async () => {
    const a = await gallery(`${name},n=32`);
    const x = new Random(1).vector(a.rows);
    await withFactor(a, { method: "hif", tol }, async (factor) => {
      const { report } = await factor.solve(times(a, x), { rtol: 1e-12 });
      assert.equal(report.steps.at(-1).factorization, "cholesky");
      assertBelow(report.iterations, paper.iterations, "the iterations");
      if (!paper.root) return;
      assertBelow(await errorOn(factor, a, x), paper.error, "the solve error");
      assertClose([report.levels.find((level) => level.domains === 8).remaining], [paper.root], 0.1, "the root");
    });
  });
}

test("Cholesky goes through at any tolerance, and stays exact on constants", async () => {
  const a = await gallery("contrast3d,n=14");
  await withFactor(a, { method: "hif", tol: 0.9, skip: 0 }, async (factor) => {
    assert.deepEqual(
      factor.report.steps.map((step) => step.factorization),
      ["cholesky"],
    );
    assertBelow(await errorOn(factor, a, new Float64Array(a.rows).fill(1)), 1e-9);
  });
});

test("the determinant of a skeletonized factor is that of the exact one, for Cholesky and LU", async () => {
  for (const name of ["poisson2d,n=60", "helmholtz2d,n=60", "advection2d,n=60"]) {
    const a = await gallery(name);
    const exact = await withFactor(a, { tol: 0 }, (factor) => factor.logDeterminant());
    await withFactor(a, { method: "hif", tol: 1e-6, skip: 0 }, async (factor) => {
      const { log, sign } = await factor.logDeterminant();
      assert.ok(factor.report.levels.some((level) => level.sparsified > 0));
      assert.equal(sign, exact.sign);
      assertClose([log], [exact.log], 1e-8);
    });
  }
});

/** What SGF and HIF owe alike. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { after, test } from "node:test";
import { loadFactor, solve } from "../../../dist/index.js";
import { scratchFolder } from "../../launcher/processes.js";
import { KINDS } from "../kinds.js";
import { assertBelow, Random, residual, Triplets } from "../support.js";
import { Interrupter } from "../store/interrupt.js";
import { FIRST, SECOND } from "../store/layouts.js";
import { errorOn, gallery, scatteredMesh, SCHEMES, withFactor } from "./support.js";

const interrupter = new Interrupter();
after(() => interrupter.close());

const VARIANTS = [{ method: "hif" }, ...SCHEMES.map((scheme) => ({ method: "sgf", scheme }))];
const MESHES = [scatteredMesh(1500), await gallery("advection2d,n=48,velocity=20")];

for (const variant of VARIANTS) {
  const name = Object.values(variant).join(" ");

  test(`the error follows the tolerance, down to rounding: ${name}`, async () => {
    for (const a of MESHES) {
      const x = new Random(1).vector(a.rows);
      const errors = [];
      for (const tol of [1e-1, 1e-4, 1e-8, 0]) {
        const options = { ...FIRST, ...variant, tol, degree: 0, skip: 1 };
        errors.push(await withFactor(a, options, (factor) => errorOn(factor, a, x)));
        assertBelow(errors.at(-1), 100 * tol + 1e-11, `the error at ${tol}`);
      }
      assertBelow(10 * errors[1], errors[0], "ten times the error at 1e-4");
    }
  });

  test(`matrices of every kind and of the smallest sizes are solved: ${name}`, async () => {
    const diagonal = (n) => Array.from({ length: n }).reduce((a, _, i) => a.add(i, i, i + 1), new Triplets(n));
    const kinds = Object.values(KINDS).map((build, seed) => build(new Random(seed), 300));
    for (const a of [...kinds, ...[1, 2, 3, 400].map(diagonal)]) {
      const b = new Random(1).vector(a.rows);
      const { x } = await solve(a, b, { ...FIRST, ...variant, tol: 1e-5, skip: 0, rtol: 1e-8 });
      assertBelow(residual(a, x, b), 1e-8);
    }
  });
}

for (const [name, options] of [
  ["poisson3d,n=14", { method: "hif", tol: 0.05, skip: 3 }],
  ["advection2d,n=50", { method: "hif", skip: 2 }],
  ["poisson3d,n=14", { method: "sgf", skip: 3 }],
  ["contrast2d,n=50", { method: "sgf", scheme: "nest-2-2", degree: 2, tol: 0.1, skip: 2 }],
  ["poisson3d,n=14", { method: "sgf", scheme: "gen-all-all" }],
  ["beam,n=5", {}],
]) {
  test(`other ranks, a checkpoint, a saved factor and a refactoring give the same bits: ${name} ${Object.values(options)}`, async (t) => {
    const a = await gallery(name);
    const b = new Random(1).vector(a.rows);
    const given = { ...options, coords: a.coords };
    const [checkpoint, path] = [scratchFolder(t), join(scratchFolder(t), "factor")];
    const expected = await withFactor(a, { ...given, ...FIRST }, async (factor) => {
      await factor.save(path);
      await factor.refactor(a.values);
      return factor.solve(b);
    });
    assert.ok(expected.report.iterations > 1);
    assert.deepEqual((await solve(a, b, { ...given, ...SECOND })).x, expected.x);

    await interrupter.factorizeUpTo(2, a, { ...given, checkpoint });
    const resumed = await solve(a, b, { ...given, ...SECOND, checkpoint });
    assert.equal(resumed.report.steps[0].storedLevels, 2);
    assert.deepEqual(resumed.x, expected.x);

    const loaded = await loadFactor(path, SECOND);
    t.after(() => loaded.close());
    assert.deepEqual((await loaded.solve(b)).x, expected.x);
  });
}

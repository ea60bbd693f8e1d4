import assert from "node:assert/strict";
import { statSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { factorize, loadFactor, readMatrix } from "../../../dist/index.js";
import { scratchFolder } from "../../launcher/processes.js";
import { assertBelow, assertClose, residual } from "../support.js";
import { probeFor } from "./samples.js";

for (const problem of ["poisson2d,n=150", "advection2d,n=150", "helmholtz2d,n=150"]) {
  test(`${problem}: a factor in floats acts as that in doubles, is smaller, and loads on other ranks`, async (t) => {
    const folder = scratchFolder(t);
    const a = await readMatrix(`gallery:${problem}`);
    const b = probeFor(a);
    const stored = async (name, options) => {
      const factor = await factorize(a, { ...options, threads: 1 });
      t.after(() => factor.close());
      const file = join(folder, name);
      await factor.save(file);
      return { file, bytes: statSync(file).size, applied: await factor.applyInverse(b) };
    };
    const [single, double] = [await stored("single"), await stored("double", { tol: 1e-4 })];
    assertBelow(single.bytes, 0.8 * double.bytes);
    assertClose(single.applied, double.applied, 1e-3);

    const loaded = await loadFactor(single.file, { ranks: 2, threads: 1 });
    t.after(() => loaded.close());
    assert.deepEqual(await loaded.applyInverse(b), single.applied);
    assertBelow(residual(a, (await loaded.solve(b)).x, b), 1e-10);
  });
}

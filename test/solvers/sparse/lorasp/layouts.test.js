import assert from "node:assert/strict";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { gunzipSync } from "node:zlib";
import { factorize, loadFactor, readMatrix, solve } from "../../../../dist/index.js";
import { KINDS } from "../../kinds.js";
import { assertBelow, assertClose, Random, residual, tripletsOf, withoutCoords } from "../../support.js";
import { Interrupter } from "../../store/interrupt.js";

const interrupter = new Interrupter();
after(() => interrupter.close());

const folder = await mkdtemp(join(tmpdir(), "spandrel-lorasp-"));
after(() => rm(folder, { recursive: true }));

async function model(name, options) {
  const a = await readMatrix(`gallery:${name}`);
  return [withoutCoords(a), { coords: a.coords, ...options }];
}

async function withHub() {
  const grid = await readMatrix("gallery:advection2d,n=66");
  const a = tripletsOf(grid, grid.rows + 1, grid.rows + 1);
  for (let i = 0; i < grid.rows; i++) a.connect(i, grid.rows, 0.01);
  return [a, {}];
}

const CASES = [
  await model("poisson3d,n=20", { maxRank: 8 }),
  await model("contrast2d,n=70", { coords: undefined }),
  [KINDS["saddle point"](new Random(1), 800), { tol: 1e-7 }],
  await withHub(),
].map(([a, options], seed) => ({ a, b: new Random(seed).vector(a.rows), options: { method: "lorasp", ...options } }));

const answers = [];

test("any ranks and threads give the same bits, and every rank works", async () => {
  for (const [ranks, threads] of [
    [1, 1],
    [2, 2],
    [3, 1],
  ]) {
    for (const [index, { a, b, options }] of CASES.entries()) {
      const { x, report } = await solve(a, b, { ...options, ranks, threads });
      assertBelow(residual(a, x, b), 1e-10);
      assert.deepEqual(x, (answers[index] ??= x), `case ${index} on ${ranks} x ${threads}`);
      if (index === 0) assert.equal(report.ranks.filter((rank) => rank.tasks > 0).length, ranks);
    }
  }
});

test("a saved factor gives the same bits on other ranks", async () => {
  const pathOf = (index) => join(folder, `${index}.spandrel`);
  for (const [index, { a, options }] of CASES.entries()) {
    const factor = await factorize(a, { ...options, ranks: 3, threads: 1 });
    await factor.save(pathOf(index));
    await factor.close();
  }
  for (const [index, { b }] of CASES.entries()) {
    const factor = await loadFactor(pathOf(index), { ranks: 2, threads: 1 });
    assert.deepEqual((await factor.solve(b)).x, answers[index], `case ${index}`);
    await factor.close();
  }
});

test("an interrupted factorization goes on from its checkpoint, on other ranks, to the same bits", async () => {
  for (const index of [0, 3]) {
    const { a, b, options } = CASES[index];
    const checkpoint = join(folder, `checkpoint ${index}`);
    await interrupter.factorizeUpTo(2, a, { ...options, checkpoint });
    const { x, report } = await solve(a, b, { ...options, checkpoint, ranks: 3, threads: 1 });
    assert.equal(report.steps[0].storedLevels, 2);
    assert.ok(report.levels.length > 2);
    assert.deepEqual(x, answers[index]);
  }
});

test("a factor that was saved in version 1 of the format still inverts its matrix", async () => {
  // The second difference on 1,024 points, at tolerance 0. It has two subdomains, so the file depends on their schedule.
  const n = 1024;
  const path = join(folder, "sample.spandrel");
  await writeFile(path, gunzipSync(await readFile(new URL("samples/chain-1.spandrel.gz", import.meta.url))));
  const factor = await loadFactor(path, { ranks: 1, threads: 1 });
  const parabola = Float64Array.from({ length: n }, (_, i) => ((i + 1) * (n - i)) / 2);
  assertClose(await factor.applyInverse(new Float64Array(n).fill(1)), parabola, 1e-9);
  await factor.close();
});

import assert from "node:assert/strict";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { factorize, loadFactor, readMatrix, solve } from "../../dist/index.js";
import { Cluster } from "../../dist/launcher/cluster.js";
import { KINDS } from "../solvers/kinds.js";
import { assertBelow, Random, residual, tripletsOf } from "../solvers/support.js";

const folder = await mkdtemp(join(tmpdir(), "spandrel-lorasp-"));
after(() => rm(folder, { recursive: true }));

async function model(name, options) {
  const a = await readMatrix(`gallery:${name}`);
  return [a, { coordinates: a.coordinates, ...options }];
}

async function withHub() {
  const grid = await readMatrix("gallery:advection2d,n=66");
  const a = tripletsOf(grid, grid.rows + 1, grid.rows + 1);
  for (let i = 0; i < grid.rows; i++) a.connect(i, grid.rows, 0.01);
  return [a, {}];
}

const CASES = [
  await model("poisson3d,n=20", { maxRank: 8 }),
  await model("contrast2d,n=70", { coordinates: undefined }),
  await model("helmholtz2d,n=60", { tol: 1e-7 }),
  [KINDS["saddle point"](new Random(1), 1200), { tol: 1e-4 }],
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
  const module = new URL("./programs/interrupt.js", import.meta.url).href;
  const interrupted = [
    { name: "gallery:poisson3d,n=20", options: { method: "lorasp", maxRank: 8, checkpoint: join(folder, "cholesky") } },
    { name: "gallery:advection2d,n=90", options: { method: "lorasp", checkpoint: join(folder, "lu") } },
  ];
  const cluster = await Cluster.start({ ranks: 3, threads: 1, hostFirstRank: true });
  try {
    for (const input of interrupted) await cluster.run({ module, input });
  } finally {
    await cluster.close();
  }
  for (const { name, options } of interrupted) {
    const a = await readMatrix(name);
    const b = new Random(1).vector(a.rows);
    const common = { ...options, coordinates: a.coordinates, ranks: 2, threads: 1 };
    const { x, report } = await solve(a, b, common);
    assert.equal(report.steps[0].storedLevels, 2);
    assert.ok(report.levels.length > 3);
    assert.deepEqual(x, (await solve(a, b, { ...common, checkpoint: undefined })).x);
  }
});

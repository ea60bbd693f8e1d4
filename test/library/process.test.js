import assert from "node:assert/strict";
import { test } from "node:test";
import { allGone, pathOf, startNode } from "../launcher/processes.js";

const A = "{ rows: 2, columns: 2, rowIndex: [0, 1], columnIndex: [0, 1], values: [2, 4] }";

/** Runs from the project's root, where the package can import itself by name. */
async function runScript(flags, script) {
  process.chdir(pathOf("../.."));
  const { code, stdout, stderr } = await startNode([...flags, "-e", script]).ended;
  assert.deepEqual({ code, stderr }, { code: 0, stderr: "" });
  return JSON.parse(stdout);
}

const WITHOUT_REQUIRE_ESM = process.features.require_module ? ["--no-experimental-require-module"] : [];
for (const [name, flags, load] of [
  ["ESM", ["--input-type=module"], 'import { factorize, solve, InputError } from "spandrel"'],
  ["CommonJS", [], 'const { factorize, solve, InputError } = require("spandrel")'],
  [
    "CommonJS that cannot require ESM",
    WITHOUT_REQUIRE_ESM,
    'const { factorize, solve, InputError } = require("spandrel")',
  ],
]) {
  test(`from ${name}, it prints nothing and lets the process exit, even with a factor left open`, async () => {
    const { x, typed, pids } = await runScript(
      flags,
      `${load};
      (async () => {
        const a = ${A};
        const factoring = factorize(a, { ranks: 2, threads: 1 });
        a.values.fill(1);
        const { x, report } = await (await factoring).solve([2, 8]);
        const typed = await solve(${A}, [1]).catch((error) => error instanceof InputError);
        console.log(JSON.stringify({ x: Array.from(x, Math.round), typed, pids: report.ranks.map((rank) => rank.pid) }));
      })();`,
    );
    assert.deepEqual({ x, typed }, { x: [1, 2], typed: true });
    await allGone(pids);
  });
}

test("a thousand small solves share one pool, and do not leak", async () => {
  const { workers, growth } = await runScript(
    // V8 would otherwise enlarge its young generations for a long time, which is no leak.
    ["--input-type=module", "--max-semi-space-size=4"],
    `import { readMatrix, solve } from "spandrel";
    let workers = 0;
    process.on("worker", () => workers++);
    const a = await readMatrix("gallery:poisson2d,n=12");
    const once = () => solve(a, new Float64Array(144).fill(1), { threads: 2 });
    await Promise.all(Array.from({ length: 500 }, once));
    const before = process.memoryUsage.rss();
    for (let i = 0; i < 1000; i++) await once();
    console.log(JSON.stringify({ workers, growth: process.memoryUsage.rss() - before }));`,
  );
  assert.equal(workers, 2);
  assert.ok(growth < 40e6, `memory grew by ${growth} bytes`);
});

test("the Newton example finds the closed form of the Bratu problem", async () => {
  const { code, stdout } = await startNode([pathOf("../../dist/examples/newton.js")]).ended;
  // u(1/2) = 2 ln cosh(theta / 4), where theta = sqrt(2 lambda) cosh(theta / 4).
  let theta = 0;
  for (let i = 0; i < 200; i++) theta = 2 * Math.cosh(theta / 4);
  assert.equal(code, 0);
  assert.ok(Math.abs(Number(/= (\S+)/.exec(stdout)[1]) - 2 * Math.log(Math.cosh(theta / 4))) < 1e-6, stdout);
});

test("the surface example is much nearer the truth than its samples are", async () => {
  const { code, stdout } = await startNode([pathOf("../../dist/examples/surface-fit.js")]).ended;
  const [noise, error] = [...stdout.matchAll(/(\S+) rms/g)].map((match) => Number(match[1]));
  assert.equal(code, 0);
  assert.ok(error < noise / 4, stdout);
});

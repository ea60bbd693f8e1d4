import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { rollup } from "@rollup/wasm-node";
import { pathOf, scratchFolder, startNode } from "../launcher/processes.js";

const A = "{ rows: 2, columns: 2, rowIndex: [0, 1], columnIndex: [0, 1], values: [2, 4] }";
const LINUX_ONLY = { skip: process.platform !== "linux" };

/** Solves at once on each number of threads, in a process that has this much more address space than it starts with. */
function solveWithin(mebibytes, ...threadCounts) {
  const script = `
    import { execFileSync } from "node:child_process";
    import { readFileSync } from "node:fs";
    import { solve } from "spandrel";
    const used = 1024 * /VmSize:\\s*(\\d+)/.exec(readFileSync("/proc/self/status", "latin1"))[1];
    execFileSync("prlimit", ["--pid", String(process.pid), "--as=" + (used + ${mebibytes} * 2 ** 20)]);
    const outcomes = [${threadCounts}].map((threads) =>
      solve(${A}, [2, 8], { threads }).then(
        ({ x, report }) => ({ x: Array.from(x, Math.round), threads: report.ranks[0].threads, warnings: report.warnings }),
        ({ name, message }) => ({ name, message }),
      ),
    );
    console.log(JSON.stringify(await Promise.all(outcomes)));`;
  const options = { cwd: pathOf("../.."), encoding: "utf8", timeout: 120_000 };
  const { status, stdout, stderr } = spawnSync(process.execPath, ["--input-type=module", "-e", script], options);
  assert.deepEqual({ status, stderr }, { status: 0, stderr: "" });
  return JSON.parse(stdout);
}

test("under ulimit -v, fewer threads start, and the report says so", LINUX_ONLY, () => {
  const [{ x, threads, warnings }] = solveWithin(2000, 64);
  assert.deepEqual(x, [1, 2]);
  assert.ok(threads > 1 && threads < 64);
  assert.match(warnings.join(), new RegExp(`ulimit -v .* ${threads} of its 64 threads`));
});

test("a solve with no room for a thread throws, and its caller lives", LINUX_ONLY, () => {
  const [first, ...others] = solveWithin(1200, 8, 9, 10, 11);
  assert.deepEqual(first.x, [1, 2]);
  assert.equal(others.at(-1).name, "JobError");
  assert.match(others.at(-1).message, /out of memory: ulimit -v .* Raise the limit/);
});

test("a bundled library says that it must stay external", async (t) => {
  const folder = scratchFolder(t);
  symlinkSync(pathOf("../../node_modules"), join(folder, "node_modules"));
  const external = (id, importer) => importer !== undefined && !/^[./]/.test(id);
  const bundle = await rollup({ input: pathOf("../../dist/library/solve.js"), external, treeshake: false });
  await bundle.write({ dir: join(folder, "out"), entryFileNames: "app.mjs", chunkFileNames: "[name]-[hash].mjs" });
  const script = `import("./out/app.mjs").then(({ solve }) => solve(${A}, [2, 8])).catch((e) => console.log(e.message))`;
  const { stdout } = await startNode(["-e", script], {}, { cwd: folder }).ended;
  assert.match(stdout, /cannot be bundled.*external/);
});

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gunzipSync } from "node:zlib";
import { CLI, pathOf, scratchFolder, startNode } from "../processes.js";

async function solve(matrix, ranks, ...args) {
  const layout = ["--ranks", String(ranks), "--threads", "1", "--json"];
  const { code, stdout, stderr } = await startNode([CLI, "solve", matrix, ...layout, ...args]).ended;
  assert.equal(code, 0, stderr);
  return JSON.parse(stdout);
}

function folderOf(t) {
  const folder = scratchFolder(t);
  return (name) => join(folder, name);
}

test("a model problem on several ranks writes the file that one rank does, and so does its saved factor", async (t) => {
  const [path, problem] = [folderOf(t), "gallery:contrast2d,n=370"];
  const whole = await solve(problem, 1, "--out", path("whole"));
  const spread = await solve(problem, 2, "--out", path("spread.gz"), "--save-factor", path("factor"));
  const loaded = await solve(path("factor"), 3, "--out", path("loaded"));
  assert.ok(gunzipSync(readFileSync(path("spread.gz"))).equals(readFileSync(path("whole"))));
  assert.ok(readFileSync(path("loaded")).equals(readFileSync(path("whole"))));
  for (const report of [spread, loaded]) {
    assert.deepEqual(
      [report.nonzeros, report.residual, report.warnings],
      [5 * 370 ** 2 - 4 * 370, whole.residual, whole.warnings],
    );
  }
});

test("a checkpoint of a tall matrix is resumed on more ranks, with a right-hand side from a file", async (t) => {
  const [path, problem] = [folderOf(t), "gallery:invpoisson2d,n=20"];
  writeFileSync(path("b"), Array.from({ length: 20 ** 2 + 21 ** 2 }, (_, i) => Math.sin(i)).join("\n"));
  const args = ["--rhs", path("b"), "--checkpoint", path("levels"), "--out"];
  await solve(problem, 1, ...args, path("whole"));
  const { steps, levels } = await solve(problem, 2, ...args, path("resumed"));
  assert.equal(steps[0].storedLevels, levels.length);
  assert.ok(readFileSync(path("resumed")).equals(readFileSync(path("whole"))));
});

test(
  "a full disk under the pieces of a solution ends the job, and is named",
  { skip: process.platform !== "linux" },
  async () => {
    const args = ["solve", "gallery:poisson2d,n=260", "--ranks", "2", "--threads", "1", "--out", "/dev/full"];
    const { code, stderr } = await startNode([CLI, ...args]).ended;
    assert.equal(code, 1);
    assert.match(stderr, /\/dev\/full.*(space|full)/);
  },
);

test("the example's own rows give the closed form", async () => {
  const args = ["run", pathOf("../../dist/examples/own-rows.js"), "80", "--ranks", "2", "--threads", "1"];
  const { code, stdout, stderr } = await startNode([CLI, ...args]).ended;
  assert.equal(code, 0, stderr);
  assert.ok(Number(/^6400 unknowns.*largest error (\S+)/.exec(stdout)[1]) < 1e-10, stdout);
});

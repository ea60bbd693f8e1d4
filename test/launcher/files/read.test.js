import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { assertClose } from "../../solvers/support.js";
import { CLI, scratchFolder, startNode } from "../processes.js";

const SIZE = 30_000;
/** In one the reader has a thread beside it, and in the other Node's pool. */
const LAYOUTS = [
  ["--ranks", "1", "--threads", "2"],
  ["--ranks", "2", "--threads", "1"],
];

const solve = (...args) => startNode([CLI, "solve", ...args]).ended;
const numbers = Array.from({ length: SIZE }, (_, i) => i + 1);
const header = `%%MatrixMarket matrix coordinate real general\n${SIZE} ${SIZE} ${SIZE}\n`;
const diagonal = header + numbers.map((i) => `${i} ${i} ${1 / i}\n`).join("");

test("a file that is read while the heap is mapped gives the right answer", async (t) => {
  const folder = scratchFolder(t);
  const [a, b, x] = ["a.mtx", "b", "x"].map((name) => join(folder, name));
  writeFileSync(a, diagonal);
  writeFileSync(b, "1\n".repeat(SIZE));
  for (const layout of LAYOUTS) {
    const { code, stderr } = await solve(a, "--rhs", b, "--out", x, ...layout);
    assert.equal(code, 0, stderr);
    assertClose(readFileSync(x, "utf8").trim().split("\n").slice(-SIZE).map(Number), numbers, 1e-13);
  }
});

test("a file that turns out bad, cut short or missing meanwhile is exit 2, with its cause", async (t) => {
  const folder = scratchFolder(t);
  writeFileSync(join(folder, "bad.mtx"), diagonal.replace(/\S+\n$/, "x\n"));
  writeFileSync(join(folder, "short.mtx"), diagonal.replace(/.+\n$/, ""));
  for (const [name, cause] of [
    ["bad.mtx", `line ${SIZE + 2}`],
    ["short.mtx", "entries"],
    ["missing.mtx", "no such file"],
  ]) {
    for (const { code, stderr } of await Promise.all(LAYOUTS.map((layout) => solve(join(folder, name), ...layout)))) {
      assert.equal(code, 2, stderr);
      assert.ok(stderr.includes(cause), stderr);
      assert.doesNotMatch(stderr, /\n +at /);
    }
  }
});

import assert from "node:assert/strict";
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { CLI, pathOf, scratchFolder, startNode } from "./processes.js";
import { spawnSync, until } from "./waits.js";

const KILLED_JOBS = Number(process.env.KILLED_JOBS ?? 4);
const SEED = Number(process.env.SEED ?? 1);

test("--retries starts again after a lost rank, as often as it says, and never after an exception", async (t) => {
  const outcomes = [
    ["kill", 2],
    ["kill", 3],
    ["throw", 1],
  ].map(async ([how, failures]) => {
    const file = join(scratchFolder(t), "attempts");
    const args = [pathOf("programs/flaky.js"), file, String(failures), how, "--ranks=2", "--threads=1", "--retries=2"];
    const { code, stderr } = await startNode([CLI, "run", ...args]).ended;
    return [code, readFileSync(file).length, stderr.match(/^warning: rank 1: .*SIGKILL.*retry \d of 2/gm)?.length];
  });
  assert.deepEqual(await Promise.all(outcomes), [
    [0, 3, 2],
    [1, 3, 2],
    [1, 1, undefined],
  ]);
});

test("--retries refuses an input that can be read only once", async () => {
  const { code, stderr } = await startNode([CLI, "solve", "/dev/stdin", "--retries", "1"]).ended;
  assert.equal(code, 2);
  assert.match(stderr, /--retries needs files, but \/dev\/stdin/);
});

function killRank(launcher, rank) {
  const children = spawnSync("pgrep", ["-P", String(launcher), "-f", `"rank":${rank},`], { encoding: "utf8" }).stdout;
  try {
    return children !== "" && process.kill(Number(children), "SIGKILL");
  } catch {
    return false; // It has just ended.
  }
}

test(`${KILLED_JOBS} solves, each with a rank killed at a random moment, all end with the same bits`, async (t) => {
  const folder = scratchFolder(t);
  const out = join(folder, "x.mtx");
  const checkpoint = join(scratchFolder(t), "checkpoint");
  const args = [
    CLI,
    "solve",
    "gallery:poisson3d,n=16",
    "--skip=0",
    "--ranks=3",
    "--threads=1",
    "--retries=1",
    "--checkpoint",
    checkpoint,
    "--out",
    out,
  ];
  const started = performance.now();
  assert.equal((await startNode(args).ended).code, 0);
  let span = performance.now() - started;
  const expected = readFileSync(out, "utf8");

  const moments = fc.sample(fc.tuple(fc.nat(2), fc.nat(999)).noBias(), { seed: SEED, numRuns: 10 * KILLED_JOBS });
  let hits = 0;
  let resumed = 0;
  for (const [rank, thousandths] of moments) {
    for (const path of [out, checkpoint]) rmSync(path, { recursive: true });
    const { child, ended } = startNode(args, { TMPDIR: folder });
    const begun = performance.now();
    await Promise.race([ended, sleep((span * thousandths) / 1000, undefined, { ref: false })]);
    await until("the rank is killed", () => child.exitCode !== null || killRank(child.pid, rank), 60, 10);
    const { code, stdout, stderr } = await ended;
    assert.equal(code, 0, stderr);
    if (/stored levels? read/.test(stdout)) resumed++;
    assert.equal(readFileSync(out, "utf8"), expected);
    assert.deepEqual(readdirSync(folder), ["x.mtx"]);
    // A kill that came too late does not count, and shows how long a solve takes.
    if (!stderr.includes(`warning: rank ${rank}: `)) span = performance.now() - begun;
    else if (++hits === KILLED_JOBS) break;
  }
  assert.equal(hits, KILLED_JOBS);
  t.diagnostic(`${resumed} of them resumed from a checkpoint`);
});

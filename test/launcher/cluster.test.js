import assert from "node:assert/strict";
import { mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { Cluster } from "../../dist/launcher/job/cluster.js";
import { allGone, CLI, pathOf, scratchFolder, startNode } from "./processes.js";
import { spawnSync } from "./waits.js";

const module = new URL("programs/cluster.js", import.meta.url).href;

test("a cluster of two ranks, the first in this process", async (t) => {
  const cluster = await Cluster.start({ ranks: 2, threads: 2, hostFirstRank: true });
  t.after(() => cluster.close());

  await t.test("queues its runs, on threads that keep their numbers and their modules", async () => {
    const results = await Promise.all([1, 2, 3].map(() => cluster.run({ module, name: "count" })));
    results.forEach(({ value }, i) => assert.deepEqual(value, Array(2).fill([i + 1, 2 * (i + 1)])));
    assert.deepEqual(
      results[0].ranks.map(({ pid }) => pid === process.pid),
      [true, false],
    );
  });

  await t.test("shares rootInput with rank 0, and delivers all events before the result", async () => {
    const shared = new Int32Array(new SharedArrayBuffer(8));
    const events = [];
    const input = Float64Array.of(1.5);
    const { value } = await cluster.run({
      module,
      name: "inputs",
      input,
      rootInput: { shared },
      onEvent: (event) => events.push(event),
    });
    assert.deepEqual(value, [
      [input, true],
      [input, false],
    ]);
    assert.deepEqual([...shared], [1, 1]);
    assert.deepEqual(events.map(String).sort(), ["0,0", "0,1", "1,0", "1,1"]);
  });

  await t.test("lives beside others, whose reserved heaps do not keep this process from forking", async () => {
    const others = await Promise.all([1, 2].map((ranks) => Cluster.start({ ranks, threads: 1, hostFirstRank: true })));
    assert.equal(spawnSync(process.execPath, ["--version"]).status, 0);
    for (const other of others) {
      assert.deepEqual((await other.run({ module, name: "count" })).value, Array(other.ranks).fill([1]));
      await other.close();
    }
  });

  await t.test("ends when a run is aborted inside a task that never returns", async () => {
    const { ranks } = await cluster.run({ module, name: "count" });
    const controller = new AbortController();
    const reason = new Error("enough");
    const running = cluster.run({
      module,
      name: "spin",
      signal: controller.signal,
      onEvent: () => controller.abort(reason),
    });
    const queued = cluster.run({ module, name: "count" });
    await Promise.all([assert.rejects(running, reason), assert.rejects(queued, reason)]);
    assert.equal(cluster.alive, false);
    await cluster.close();
    await allGone([ranks[1].pid]);
  });
});

test("an idle cluster lets its process end, silently, and leaves nothing behind", async (t) => {
  const folder = scratchFolder(t);
  const script = `
    import { Cluster } from "${new URL("../../dist/launcher/job/cluster.js", import.meta.url)}";
    const cluster = await Cluster.start({ ranks: 3, threads: 1, hostFirstRank: true });
    const { ranks } = await cluster.run({ module: "${module}", name: "count" });
    console.log(JSON.stringify(ranks.map((rank) => rank.pid)));`;
  const { code, stdout, stderr } = await startNode(["--input-type=module", "-e", script], { TMPDIR: folder }).ended;
  assert.deepEqual({ code, stderr }, { code: 0, stderr: "" });
  await allGone(JSON.parse(stdout));
  assert.deepEqual(readdirSync(folder), []);
});

test("a temporary folder whose path is too long for a socket is passed over", async (t) => {
  const folder = join(scratchFolder(t), "x".repeat(120));
  mkdirSync(folder);
  const { code } = await startNode([CLI, "run", pathOf("programs/linger.js"), "0", "--ranks", "2"], { TMPDIR: folder })
    .ended;
  assert.equal(code, 0);
});

test("a gather arrives, though all other ranks have returned by then", { timeout: 60_000 }, async (t) => {
  const cluster = await Cluster.start({ ranks: 6, threads: 1, hostFirstRank: true });
  t.after(() => cluster.close());
  for (let run = 0; run < 10; run++) {
    assert.deepEqual((await cluster.run({ module, name: "gatherLast" })).value, [1, 1, 1, 1, 1, 2 ** 24]);
  }
});

import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { LAYOUTS, run, withCluster } from "./support.js";

const anyNode = fc.record({
  inputs: fc.array(fc.nat(), { maxLength: 4 }),
  place: fc.nat(255),
  priority: fc.integer({ min: -3, max: 3 }),
  bound: fc.boolean(),
});

/** A node's inputs are among the nodes before it, and may repeat. */
const anyGraph = fc.record({
  nodes: fc
    .array(anyNode, { maxLength: 120, size: "max" })
    .map((nodes) =>
      nodes.map((node, n) => ({ ...node, inputs: n === 0 ? [] : node.inputs.map((input) => input % n) })),
    ),
  keying: fc.constantFrom("dense", "denseTuple", "hashed", "hashedTuple"),
  rounds: fc.integer({ min: 1, max: 3 }),
});

for (const [ranks, threads] of LAYOUTS) {
  test(`each task of a random graph runs once, after its inputs, on ${ranks} x ${threads}`, () =>
    withCluster(ranks, threads, (cluster) =>
      fc.assert(
        fc.asyncProperty(anyGraph, async (graph) => {
          const results = [];
          for (const { inputs } of graph.nodes) results.push(inputs.reduce((sum, n) => (sum + results[n]) | 0, 1));
          const { value, ranks: statistics } = await run(cluster, "flows", "graph", graph);
          assert.deepEqual(value, { runs: results.map(() => graph.rounds), results });
          const tasks = statistics.reduce((sum, rank) => sum + rank.tasks, 0);
          assert.equal(tasks, graph.rounds * graph.nodes.length);
        }),
        { seed: 10 * ranks + threads, numRuns: 40, endOnFailure: true },
      ),
    ));
}

test("a thread runs its ready tasks from the highest priority down", () =>
  withCluster(1, 1, async (cluster) => {
    const priorities = fc
      .sample(fc.double({ noNaN: true }), { seed: 1, numRuns: 2000 })
      .map((priority) => priority + 0);
    const { value } = await run(cluster, "flows", "order", priorities);
    assert.deepEqual(value, Array.from(Float64Array.from(priorities).sort().reverse()));
  }));

test("on the threads of one rank", (t) =>
  withCluster(1, 3, async (cluster) => {
    await t.test("a run frees its flows", async () => {
      let peakBytes;
      for (let i = 0; i < 20; i++) [{ peakBytes }] = (await run(cluster, "flows", "largeFlow")).ranks;
      assert.ok(peakBytes < 10 * 2 ** 26, `${peakBytes} bytes`);
    });
    await t.test("queues and tables grow to hold a wide graph", async () => {
      for (const isDense of [true, false]) {
        assert.equal((await run(cluster, "flows", "wide", { count: 300_000, isDense })).value, true);
      }
    });
    await t.test("sleeping threads wake to steal", async () => {
      assert.equal((await run(cluster, "flows", "stealing")).value, 3);
    });
    await t.test("forEach runs each item once, as a task, and sees what was written before", async () => {
      const { ranks } = await run(cluster, "flows", "loops", [0, 1, 2, 3, 64, 100_001]);
      assert.equal(ranks[0].tasks, 100_071);
    });
  }));

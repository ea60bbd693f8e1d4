import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { Cluster } from "../../dist/launcher/job/cluster.js";
import { seededRandom } from "../../dist/matrix/random.js";
import { build, problems } from "./problems.js";
import { assertValid, cloud, dissectionOf, graphOf, grid } from "./support.js";

const module = new URL("./programs/dissect.js", import.meta.url).href;

function meshes() {
  const { graph, edges } = cloud(4000, 3, 14, seededRandom(1));
  const twice = edges.flatMap(([u, v]) => [0, 1, 2, 3].map((k) => [u + 4000 * (k & 1), v + 4000 * (k >> 1)]));
  return [graph, graphOf(8000, twice), grid([16, 16, 16]).graph].map((graph) => ({
    graph,
    options: { depth: 5, gatheredEdges: 3000 },
  }));
}

/** Longer than a sweep across ranks may go. */
function longStrip() {
  return { graph: grid([1500, 2]).graph, options: { depth: 2, gatheredEdges: 3000 } };
}

test("any ranks and threads give the same tree, and no rank holds a large graph whole", async () => {
  const input = [...meshes(), longStrip(), ...fc.sample(problems, { numRuns: 12, seed: 4 }).map(build)];
  let first;
  for (const [ranks, threads] of [
    [1, 1],
    [2, 1],
    [3, 2],
  ]) {
    const cluster = await Cluster.start({ ranks, threads, hostFirstRank: true });
    const { value } = await cluster.run({ module, input }).finally(() => cluster.close());
    first ??= value;
    value.forEach(({ mostHeld, ...tree }, k) => {
      assert.deepEqual({ ...tree, mostHeld: first[k].mostHeld }, first[k], `graph ${k} on ${ranks} x ${threads}`);
      if (k < 3) assert.ok(mostHeld <= (1.5 * 4096) / ranks);
    });
  }
  first.forEach(({ nodes, depth }, k) => assertValid(input[k].graph, dissectionOf(nodes, depth)));
});

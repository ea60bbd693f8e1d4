import assert from "node:assert/strict";
import { test } from "node:test";
import { CLI, pathOf, startNode } from "../launcher/processes.js";
import { makeViews, measure, MEASURES } from "./programs/views.js";
import { run, withCluster } from "./support.js";

test("views of 4 GiB, and views beyond it, are whole as inputs, between threads, in events and as results", () =>
  withCluster(1, 2, async (cluster) => {
    const [rootInput, events] = [makeViews(), []];
    const module = new URL("programs/views.js", import.meta.url).href;
    const { value } = await cluster.run({
      module,
      name: "everyWay",
      rootInput,
      onEvent: (event) => events.push(event),
    });
    assert.deepEqual(value.areWhole, [true, true, true, true]);
    assert.deepEqual([value.given, ...events].map(measure), [MEASURES, MEASURES]);
    value.given.whole[2 ** 29] = 5;
    assert.equal(rootInput.whole[2 ** 29], 5);
  }));

test("a part of a private array of 4 GiB is cloned", () =>
  withCluster(1, 2, async (cluster) => assert.equal((await run(cluster, "views", "partOfPrivate")).value, true)));

test("a result that is too large for the launcher is refused, not cut short", async () => {
  const program = pathOf("../runtime/programs/views.js");
  const { code, stderr } = await startNode([CLI, "run", program, "--threads", "1"]).ended;
  assert.equal(code, 1);
  assert.match(stderr, /^error: rank 0: .*limit of 2,000 MiB.*file/);
});

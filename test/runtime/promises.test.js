import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { CLI, pathOf, startNode } from "../launcher/processes.js";
import { run, withCluster } from "./support.js";

const PLACES = {
  task: /task [3-6] of flow "load"/,
  fulfill: /task [3-6] of flow "load"/,
  handler: /the handler of message "note"/,
  item: /item [0-3] of forEach "loop"/,
};

async function warningsOf(ranks, threads, ...args) {
  const layout = ["--ranks", String(ranks), "--threads", String(threads)];
  const command = [CLI, "run", pathOf("../runtime/programs/promises.js"), ...args, ...layout, "--json"];
  const { code, stdout, stderr } = await startNode(command).ended;
  assert.equal(code, 0, stderr);
  const { value, warnings } = JSON.parse(stdout);
  assert.equal(value, "finished");
  assert.equal(stderr, warnings.map((warning) => `warning: ${warning}\n`).join(""));
  return warnings;
}

// The first test only waits, so the others run beside it.
describe("promises from tasks, handlers and items", { concurrency: 2 }, () => {
  test("one that never settles does not hang the job, and is named", async () => {
    const warnings = await warningsOf(1, 1, "endless", "item");
    assert.equal(warnings.length, 2);
    assert.match(warnings[1], /item 0 of forEach "loop" was still pending/);
  });

  test("pending ones get one warning for each flow, message and loop, on any number of threads and ranks", async () => {
    const warnings = await warningsOf(2, 2, "slow", ...Object.keys(PLACES));
    assert.equal(warnings.length, 3);
    for (const place of Object.values(PLACES)) assert.ok(warnings.some((warning) => place.test(warning)));
  });

  test("an async function that never waits gets no warning", async () => {
    assert.deepEqual(await warningsOf(1, 2, "done", ...Object.keys(PLACES)), []);
  });

  test("a program that catches the rejections itself goes on", () =>
    withCluster(1, 1, async (cluster) =>
      assert.deepEqual((await run(cluster, "promises", "catching")).value, ["fulfilled", "rejected", "rejected"]),
    ));

  test("an error is shown even if a task that still waits ends the job first", async () => {
    const program = pathOf("../runtime/programs/promises.js");
    const { code, stderr } = await startNode([CLI, "run", program, "failsAtOnce", "task", "starved"]).ended;
    assert.equal(code, 1);
    assert.match(stderr, /task [3-6] of flow "load" returned a rejected promise.*Error: boom\n/);
  });

  for (const body of ["failsLater", "failsAtOnce"]) {
    for (const [place, name] of Object.entries(PLACES)) {
      test(`a rejection ends the job with its place and stack: ${place}, ${body}`, () =>
        withCluster(1, 1, (cluster) =>
          assert.rejects(run(cluster, "promises", "default", [body, place]), (error) => {
            assert.match(error.message, new RegExp(`^rank 0: ${name.source} threw: boom`));
            assert.match(error.programStack, /at explode .*promises\.js/);
            return true;
          }),
        ));
    }
  }
});

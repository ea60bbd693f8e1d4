import assert from "node:assert/strict";
import { test } from "node:test";
import { run, withCluster } from "./support.js";

test("a rank runs 256 threads", () =>
  withCluster(1, 256, async (cluster) => assert.equal((await run(cluster, "limits", "threads")).value, 256)));

test("one block can take nearly the whole heap, and every thread reaches its end", () =>
  withCluster(1, 2, async (cluster) => assert.equal((await run(cluster, "limits", "heap")).value, 7)));

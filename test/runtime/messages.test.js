import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { LAYOUTS, run, withCluster } from "./support.js";

const anyRelay = fc.record({
  seed: fc.nat(1e6),
  rounds: fc.array(
    fc.oneof(
      fc.record({ depth: fc.nat(30), fanOut: fc.constant(1) }),
      fc.record({ depth: fc.nat(4), fanOut: fc.constant(3) }),
    ),
    { minLength: 1, maxLength: 6 },
  ),
});

function treeSize({ depth, fanOut }) {
  return fanOut === 1 ? depth + 1 : (fanOut ** (depth + 1) - 1) / (fanOut - 1);
}

for (const [ranks, threads] of LAYOUTS) {
  test(`join waits for the messages that handlers and tasks send, on ${ranks} x ${threads}`, () =>
    withCluster(ranks, threads, (cluster) =>
      fc.assert(
        fc.asyncProperty(anyRelay, async (relay) => {
          assert.deepEqual((await run(cluster, "messages", "relay", relay)).value, relay.rounds.map(treeSize));
        }),
        { seed: 10 * ranks + threads, numRuns: 15, endOnFailure: true },
      ),
    ));
}

const KINDS = [Float64Array, Float32Array, Int32Array, Uint32Array, Int16Array, Uint16Array, Int8Array, Uint8Array];

/** Any bits, NaNs with payloads among them. */
const anyTypedArray = fc
  .tuple(
    fc.constantFrom(...KINDS, Uint8ClampedArray, BigInt64Array, BigUint64Array),
    fc.uint8Array({ maxLength: 60, size: "max" }),
  )
  .map(([Kind, bytes]) => new Kind(bytes.slice().buffer, 0, Math.floor(bytes.length / Kind.BYTES_PER_ELEMENT)));

const anyData = fc.anything({
  values: [
    fc.double(),
    fc.maxSafeInteger(),
    fc.fullUnicodeString(),
    fc.constantFrom(-0, NaN, undefined, null, true),
    anyTypedArray,
  ],
  maxDepth: 4,
});

test("between two ranks of two threads", (t) =>
  withCluster(2, 2, async (cluster) => {
    await t.test("plain data and typed arrays arrive as they were sent", async () => {
      const values = fc.sample(anyData, { seed: 1, numRuns: 500 });
      const awkward = [[0], [2, 0, 5], [3], JSON.parse('{"__proto__": 1}'), "é".repeat(1e5), 2n ** 70n];
      awkward.push("a\ud800b", { "\udc00": `\ufeff${"é".repeat(100)}` });
      await run(cluster, "messages", "echo", { values, awkward });
    });
    await t.test("a flood of small messages, with answers, loses nothing", async () => {
      await run(cluster, "messages", "flood", { count: 20_000, words: 1 });
    });
    await t.test("floods in both directions that overfill the queues do not deadlock", async () => {
      const { ranks } = await run(cluster, "messages", "flood", { count: 150, words: 20_000 });
      const payload = 2 * 2 * 150 * 20_000 * 8;
      for (const { bytesSent } of ranks) assert.ok(bytesSent >= payload && bytesSent < 1.01 * payload);
    });
    await t.test("a message of 100 MB arrives whole", async () => {
      assert.equal((await run(cluster, "messages", "huge", 12_500_000)).value, 1);
    });
  }));

test("a slow receiver holds its sender back", () =>
  withCluster(2, 1, async (cluster) => {
    const { value: lead } = await run(cluster, "messages", "outrun", { count: 200, words: 2 ** 17 });
    assert.ok(lead < 64, `the sender led by ${lead} MiB`);
  }));

import { equal } from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { Push } from "zeromq";
import { Curve } from "../../../dist/runtime/network/curve.js";
import { createFrame } from "../../../dist/runtime/network/frame.js";

// Not a task program: it goes to the given ports of a test's job without the job's secret. Its frame is well formed
// and out of sequence, so it would end the job if it got in.
const frame = createFrame(0, 2 ** 30, 64);
await Promise.all(
  process.argv.slice(2).map(async (place) => {
    const [plain, wrongKey] = [0, 1].map(() => new Push({ linger: 0, sendTimeout: 500 }));
    plain.connect(`tcp://${place}`);
    new Curve("not the secret of this job").connect(wrongKey, `tcp://${place}`);
    // A socket that has been turned away already has no queue left, and would wait for ever.
    for (const socket of [plain, wrongKey]) await socket.send(frame).catch((error) => equal(error.code, "EAGAIN"));
    const [host, port] = place.split(":");
    const raw = connect(Number(port), host).resume();
    await once(raw, "connect");
    raw.on("error", () => {}).end(randomBytes(4096));
    await sleep(500);
    for (const socket of [plain, wrongKey]) socket.close();
    raw.destroy();
  }),
);

import assert from "node:assert/strict";
import { sharedInts, sumOverRanks } from "./shared.js";

function scramble(seed) {
  const mixed = Math.imul(seed ^ (seed >>> 15), 0x2c1b3c6d) + 0x9e3779b9;
  return Math.imul(mixed ^ (mixed >>> 12), 0x297a2d39) >>> 1;
}

/**
 * In each round, a tree of messages hops among the ranks, directly or by way of a task, and now and then dawdles.
 * The rounds follow with nothing in between, so the first message of one races with the end of the one before.
 */
export function relay(job, { seed, rounds }) {
  const handled = sharedInts(job, rounds.length);
  const nap = sharedInts(job, 1);
  const atEndOfJoin = rounds.map(({ depth, fanOut }, round) => {
    const pass = ([path, left]) => {
      if (scramble(seed + path) % 16 === 0) Atomics.wait(nap, 0, 0, 1);
      Atomics.add(handled, round, 1);
      for (let branch = 0; left > 0 && branch < fanOut; branch++) {
        hop.send(scramble(seed + path * fanOut + branch + left) % job.ranks, path * fanOut + branch, left - 1);
      }
    };
    const flow = job.flow(`pass ${round}`, { indegree: () => 0, task: pass });
    const hop = job.message(`hop ${round}`, (...key) => (scramble(key[0] + key[1]) % 2 ? pass(key) : flow.seed(key)));
    if (job.rank === round % job.ranks && job.thread === round % job.threads) hop.send(seed % job.ranks, 1, depth);
    job.join();
    return Atomics.load(handled, round);
  });
  return atEndOfJoin.map((count) => sumOverRanks(job, count));
}

/** Every thread floods every rank before the join, and each handler answers in kind. */
export function flood(job, { count, words }) {
  const seen = sharedInts(job, 2 * job.ranks * job.threads * count);
  const message = job.message("flood", (isAnswer, rank, serial, values) => {
    assert.ok(values.length === words && values[0] === serial && values.at(-1) === serial);
    Atomics.add(seen, 2 * (rank * job.threads * count + serial) + Number(isAnswer), 1);
    if (!isAnswer) message.send(rank, true, job.rank, serial, values);
  });
  const values = new Float64Array(words);
  for (let serial = job.thread * count; serial < (job.thread + 1) * count; serial++) {
    for (let rank = 0; rank < job.ranks; rank++) message.send(rank, false, job.rank, serial, values.fill(serial));
  }
  job.join();
  assert.ok(seen.every((times) => times === 1));
}

export function huge(job, words) {
  const arrived = sharedInts(job, 1);
  const message = job.message("huge", (values, tail) => {
    assert.equal(values.length, words);
    for (let i = 0; i < words; i++) if (values[i] !== i) assert.fail(`entry ${i} is ${values[i]}`);
    assert.deepEqual(tail, Int8Array.of(1, 2, 3));
    Atomics.add(arrived, 0, 1);
  });
  if (job.rank === 0 && job.thread === 0) {
    const values = new Float64Array(words);
    for (let i = 0; i < words; i++) values[i] = i;
    message.send(1, values, Int8Array.of(1, 2, 3));
  }
  job.join();
  return sumOverRanks(job, arrived[0]);
}

/** Rank 1 is slow to start, and slow to handle. Returns by how many messages the sender ever led. */
export function outrun(job, { count, words }) {
  const nap = sharedInts(job, 1);
  const now = () => Number(process.hrtime.bigint());
  const times = [];
  const message = job.message("block", () => {
    Atomics.wait(nap, 0, 0, 1);
    times.push(now());
  });
  const values = new Float64Array(words);
  for (let i = 0; job.rank === 0 && i < count; i++) {
    message.send(1, values);
    times.push(now());
  }
  if (job.rank === 1) Atomics.wait(nap, 0, 0, 500);
  job.join();
  const [sent, handled] = job.allToAll([times, times]);
  return Math.max(...sent.map((time, i) => i - handled.filter((other) => other < time).length));
}

/** Every rank has `value` from the launcher, and compares it with what arrives from the others. */
export function echo(job, value) {
  const arrived = sharedInts(job, 1);
  const message = job.message("echo", (...values) => {
    assert.deepEqual(values, [value, undefined]);
    Atomics.add(arrived, 0, 1);
  });
  for (let rank = 0; rank < job.ranks; rank++) message.send(rank, value, undefined);
  job.join();
  assert.equal(arrived[0], job.ranks * job.threads);
  assert.deepEqual(job.broadcast(job.rank === 1 ? value : undefined, 1), value);
}

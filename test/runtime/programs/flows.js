import assert from "node:assert/strict";
import { sharedInts } from "./shared.js";

const KEYINGS = {
  dense: { keys: (count) => count, key: (node) => node, node: (key) => key },
  denseTuple: {
    keys: (count) => [count, 1, 3],
    key: (node) => [(node / 3) | 0, 0, node % 3],
    node: ([a, , b]) => 3 * a + b,
  },
  hashed: { keys: () => undefined, key: (node) => (5 - node) * 2 ** 33, node: (key) => 5 - key / 2 ** 33 },
  hashedTuple: {
    keys: () => undefined,
    key: (node) => [7, ...Array(node % 6).fill(-1), node],
    node: (key) => key.at(-1),
  },
};

/** Each node's value is 1 plus the sum of its inputs' values, so one that runs early gets it wrong. */
export function graph(job, { nodes, keying, rounds }) {
  const { keys, key, node } = KEYINGS[keying];
  const rankOf = (n) => nodes[n].place % job.ranks;
  const threadOf = (n) => (nodes[n].place >> 4) % job.threads;
  const outputs = nodes.map(() => []);
  nodes.forEach(({ inputs }, n) => inputs.forEach((input) => outputs[input].push(n)));
  const values = sharedInts(job, nodes.length);
  const runs = sharedInts(job, nodes.length);
  const results = sharedInts(job, nodes.length);

  const deliver = (n, value) => {
    Atomics.add(values, n, value);
    flow.fulfill(key(n));
  };
  const message = job.message("value", deliver);
  const flow = job.flow("node", {
    keys: keys(nodes.length),
    indegree: (k) => nodes[node(k)].inputs.length,
    mapping: (k) => threadOf(node(k)),
    priority: (k) => nodes[node(k)].priority,
    binding: (k) => nodes[node(k)].bound,
    task: (k) => {
      const n = node(k);
      if (nodes[n].bound) assert.equal(job.thread, threadOf(n));
      Atomics.add(runs, n, 1);
      results[n] = 1 + Atomics.exchange(values, n, 0);
    },
    fulfill: (k) => {
      for (const n of outputs[node(k)]) {
        if (rankOf(n) === job.rank) deliver(n, results[node(k)]);
        else message.send(rankOf(n), n, results[node(k)]);
      }
    },
  });

  for (let round = 0; round < rounds; round++) {
    nodes.forEach(({ inputs }, n) => {
      if (inputs.length === 0 && rankOf(n) === job.rank && n % job.threads === job.thread) flow.seed(key(n));
    });
    job.join();
  }
  const total = (array) => Array.from(job.allReduce(Float64Array.from(array), "sum"));
  return { runs: total(runs), results: total(results) };
}

/** All tasks are half fulfilled, and then all are ready, before any runs. */
export function wide(job, { count, isDense }) {
  const runs = sharedInts(job, count);
  const flow = job.flow("wide", {
    keys: isDense ? count : undefined,
    indegree: () => 2,
    task: (k) => Atomics.add(runs, k, 1),
  });
  for (let pass = 0; pass < 2; pass++) {
    for (let k = (job.thread + pass) % job.threads; k < count; k += job.threads) flow.fulfill(k);
  }
  job.join();
  flow.close();
  return runs.every((times) => times === 1);
}

export function order(job, priorities) {
  const ran = [];
  const flow = job.flow("ordered", {
    indegree: () => 0,
    priority: (k) => priorities[k],
    binding: (k) => k % 3 === 0,
    task: (k) => ran.push(priorities[k]),
  });
  priorities.forEach((_, k) => flow.seed(k));
  job.join();
  return ran;
}

/** Every task is mapped to thread 0 and waits for all the others, so this ends only if sleeping threads steal. */
export function stealing(job) {
  const started = sharedInts(job, 1);
  const together = job.flow("together", {
    indegree: () => 1,
    mapping: () => 0,
    task: () => {
      Atomics.add(started, 0, 1);
      while (Atomics.load(started, 0) < job.threads) Atomics.wait(started, 0, Atomics.load(started, 0), 1);
    },
  });
  const first = job.flow("first", {
    indegree: () => 0,
    task: () => Atomics.wait(started, 0, 0, 30),
    fulfill: () => {
      for (let k = 0; k < job.threads; k++) together.fulfill(k);
    },
  });
  if (job.thread === 0) first.seed(0);
  job.join();
  return started[0];
}

export function loops(job, counts) {
  for (const count of counts) {
    const written = sharedInts(job, job.threads);
    const hits = sharedInts(job, count);
    written[job.thread] = 1;
    job.forEach("hit", count, (i) => Atomics.add(hits, i, written[i % job.threads]));
    assert.ok(hits.every((times) => times === 1));
  }
}

/** Counters for 2^24 keys take 64 MiB. */
export function largeFlow(job) {
  job.flow("large", { keys: 2 ** 24, indegree: () => 1, task: () => {} });
}

/** Traces with exact times, whose summaries and forecasts have closed forms. Times are in microseconds. */
import assert from "node:assert/strict";
import { test } from "node:test";
import { inspect } from "../../dist/trace/output/inspect.js";
import { CALLS, meet, writeTrace } from "./support.js";

const SECOND = 1e6;

function near(value, expected, tolerance = 1e-3) {
  assert.ok(Math.abs(value - expected) <= tolerance, `${value} is not ${expected}`);
}

/** Plain code of `serial` seconds, and then a join from `starts` on, in which this thread runs `tasks`, up to `end`. */
function thread({ serial = 0, seeds = [], tasks = [], starts = serial, end }) {
  const seed = ({ key, place = NaN, queue = 0 }) => [
    ["seed", 0, 0, key],
    ["about", -1, 0, place],
    ["queue", queue, 0],
  ];
  const run = ({ key, from, to, next = [], bytes = 0 }) => [
    ["task", 0, from * SECOND, key],
    ["carry", 0, bytes, NaN],
    ...next.flatMap(([successor, place = NaN]) => [
      ["fulfill", 0, to * SECOND, successor],
      ["about", -1, 1, place],
      ["queue", 0, 0],
    ]),
    ["end", 0, to * SECOND],
  ];
  return [
    ["text", "f"],
    ["run", 0, 0],
    ["flow", 0],
    ...seeds.flatMap(seed),
    ...meet("join", serial * SECOND, starts * SECOND),
    ...tasks.flatMap(run),
    ...meet("join", end * SECOND),
    ["end", 0, end * SECOND],
  ];
}

function rank(threads, cpuSeconds = 100) {
  return {
    threads,
    clocks: [
      [0, 0, 0, 0, 0],
      [0, 0, 0, 0, cpuSeconds * SECOND],
    ],
  };
}

function inTurn(count, start = 0) {
  return Array.from({ length: count }, (_, key) => ({ key, from: start + key, to: start + key + 1 }));
}

const CHAIN = inTurn(4).map((task) => ({ ...task, next: task.key < 3 ? [[task.key + 1]] : [] }));
const IDLE = thread({ end: 4 });
const CASES = {
  mapping: [
    [rank([thread({ seeds: inTurn(4).map(({ key }) => ({ key, queue: 1 })), tasks: inTurn(4), end: 4 }), IDLE])],
    3,
    /"f" to thread 0 of rank 0/,
  ],
  dependencies: [
    [rank([thread({ seeds: [{ key: 0 }], tasks: CHAIN, end: 4 }), IDLE])],
    4,
    /critical path takes 4.00 s/,
  ],
  imbalance: [
    [rank([IDLE]), rank([thread({ seeds: inTurn(4), tasks: inTurn(4), end: 4 })])],
    3,
    /Rank 1 had the most work, 2.00 times/,
  ],
  serial: [
    [rank([thread({ serial: 3, seeds: inTurn(1), tasks: inTurn(1, 3), end: 4 }), thread({ starts: 3, end: 4 })])],
    3,
    /The longest, 3.00 s, is plain code/,
  ],
  latency: [[rank([thread({ seeds: inTurn(1), tasks: inTurn(1), end: 4 }), IDLE])], 6, /Latency/],
};

for (const [cause, [ranks, seconds, sentence]] of Object.entries(CASES)) {
  test(`idle time is put down to its cause: ${cause}`, async () => {
    const { limit, verdict, threadSeconds } = await inspect(writeTrace(ranks), {});
    assert.equal(limit, cause);
    assert.match(verdict, sentence);
    near(threadSeconds[cause], seconds);
    near(
      Object.values(threadSeconds).reduce((sum, each) => sum + each),
      8,
    );
  });
}

test("threads that were busy without a processor lacked cores, and a busy one was limited by its work", async () => {
  const busy = thread({ seeds: inTurn(4), tasks: inTurn(4), end: 4 });
  assert.equal((await inspect(writeTrace([rank([busy], 1)]), {})).limit, "cores");
  assert.equal((await inspect(writeTrace([rank([busy], 4)]), {})).limit, "work");
});

async function predict(records, cpuSeconds, layouts, network = { latencySeconds: 0, bytesPerSecond: 1e15 }) {
  const simulation = { layouts: layouts.map(([ranks, threads]) => ({ ranks, threads })), network };
  return (await inspect(writeTrace([rank([records], cpuSeconds)]), { simulation })).forecast.predictions;
}

test("a forecast follows Amdahl's law, in whole tasks", async () => {
  const records = thread({ serial: 2, seeds: inTurn(12), tasks: inTurn(12, 2), end: 14 });
  for (const { ranks, threads, seconds, efficiency, parts } of await predict(records, 14, [
    [1, 1],
    [1, 5],
    [2, 3],
    [64, 16],
  ])) {
    const expected = 2 + Math.ceil(12 / (ranks * threads));
    near(seconds, expected);
    near(efficiency, 14 / expected / (ranks * threads));
    near(parts.serial, 2);
    near(
      Object.values(parts).reduce((sum, part) => sum + part),
      seconds,
    );
  }
});

test("ranks that shared a core are replayed with one each, and with their own plain code", async () => {
  // They take turns at being the slow one, and each lacked a processor for half of its time.
  const records = (first, second) => [
    ["run", 0, 0],
    ["absence", 0, first * SECOND, 0],
    ...meet("once", 2 * first * SECOND),
    ["absence", 0, second * SECOND, 0],
    ...meet("barrier", 8 * SECOND),
    ["end", 0, 8 * SECOND],
  ];
  const folder = writeTrace([rank([records(1, 3)], 4), rank([records(3, 1)], 4.5), rank([records(2, 2)], 5)]);
  const { forecast } = await inspect(folder, { simulation: { network: { latencySeconds: 0, bytesPerSecond: 1e15 } } });
  const { seconds, parts } = forecast.predictions.find(({ ranks, threads }) => ranks === 3 && threads === 1);
  near(parts.serial, 4);
  near(parts.background, 0.5);
  near(seconds, 4.5);
});

test("messages whose stamps have wrapped around are still told apart", async () => {
  const run = (records) => rank([[["text", "m"], ["run", 0, 0], ...records, ["end", 0, 100]]]);
  const send = (time, to, bytes) => ["send", 4, time, to, bytes, 0];
  const { traffic } = await inspect(
    writeTrace([
      run([send(10, 1, 100), send(20, 2, 20), send(30, 1, 3)]),
      run([15, 35].map((time) => ["receive", 4, time])),
      run([["receive", 4, 25]]),
    ]),
    {},
  );
  assert.deepEqual(traffic.matrix[0], [0, 103, 20]);
  near(traffic.byName[0].medianSeconds, 5e-6, 1e-9);
});

test("places decide which rank gets a task", async () => {
  const seeds = inTurn(4).map(({ key }) => ({ key, place: key < 3 ? 0.1 : 0.9 }));
  const [{ seconds }] = await predict(thread({ seeds, tasks: inTurn(4), end: 4 }), 4, [[2, 1]]);
  near(seconds, 3);
});

test("a block that crosses ranks costs the latency and its bytes, once for all who need it", async () => {
  const [first, ...rest] = inTurn(3);
  const tasks = [
    {
      ...first,
      bytes: 1000,
      next: [
        [1, 0.9],
        [2, 0.9],
      ],
    },
    ...rest,
  ];
  const records = thread({ seeds: [{ key: 0, place: 0.1 }], tasks, end: 3 });
  const [together, apart] = await predict(
    records,
    3,
    [
      [1, 2],
      [2, 2],
    ],
    { latencySeconds: 0.25, bytesPerSecond: 500 },
  );
  near(together.seconds, 2);
  // The join ends with two waves, of one latency each.
  near(apart.seconds, 2 + 0.25 + 1000 / 500 + 2 * 0.25);
});

test("a loop spreads over the ranks unless it is placed, and plain code only if it is divided", async () => {
  const loop = (from, place) => [
    ["loop", 0],
    ...meet("forEach", from * SECOND),
    ...[0, 1, 2, 3].map((index) => ["item", index, (from + index) * SECOND, ...place]),
    ...meet("forEach", (from + 4) * SECOND),
  ];
  const records = [
    ["text", "f"],
    ["run", 0, 0],
    ...loop(0, []),
    ...loop(4, [0]),
    ["open", 1, 8 * SECOND],
    ["close", 0, 12 * SECOND],
    ["arrive", CALLS.once, 12 * SECOND],
    ["lead", 0, 12 * SECOND],
    ["leave", 0, 13 * SECOND],
    ["end", 0, 13 * SECOND],
  ];
  const [ranks, threads] = await predict(records, 13, [
    [4, 1],
    [1, 4],
  ]);
  near(ranks.seconds, 1 + 4 + 1 + 1);
  near(threads.seconds, 1 + 1 + 4 + 1);
});

test("what ran beside a lone thread costs time once every core is busy", async () => {
  const [alone, two] = await predict(thread({ seeds: inTurn(4), tasks: inTurn(4), end: 4 }), 5, [
    [1, 1],
    [1, 2],
  ]);
  near(alone.seconds, 4);
  near(two.seconds, 2 + 1);
});

test("a level's share in tasks counts the time of all ranks there, however soon rank 0 leaves it", async () => {
  const rank = (busyUntil) => [
    ["text", "sweep"],
    ["run", 0, 0],
    ["flow", 0],
    ["phase", 0, 0, 0],
    ["seed", 0, 0, 0],
    ...meet("join", 0),
    ["task", 0, 0, 0],
    ["end", 0, busyUntil * SECOND],
    ...meet("join", (busyUntil + 1) * SECOND),
    ["phase", 0, (busyUntil + 1) * SECOND, 1],
    ["end", 0, 10 * SECOND],
  ];
  const { levels, phases } = await inspect(writeTrace([{ threads: [rank(1)] }, { threads: [rank(7)] }]), {});
  const first = levels.find(({ level }) => level === 0);
  near(first.seconds, 2);
  near(first.inTasks, (1 + 7) / (2 + 8));
  near(phases.find(({ phase }) => phase === "sweep").inTasks, (1 + 7) / (10 + 10));
});

test("a level that tasks name lasts from the first of them to the last, even if plain code names it too", async () => {
  const task = (key, from, to, level) => [
    ["task", 0, from * SECOND, key],
    ...(level === undefined ? [] : [["phase", 0, from * SECOND, level]]),
    ["end", 0, to * SECOND],
  ];
  const records = [
    ["text", "sweep"],
    ["run", 0, 0],
    ["flow", 0],
    ["phase", 0, 0, 0],
    ...[0, 1, 2, 3].map((key) => ["seed", 0, 0, key]),
    ...meet("join", 0),
    ...task(0, 0, 1),
    ...task(1, 1, 3, 1),
    ...task(2, 4, 5, 2),
    ...task(3, 6, 8, 1),
    ...meet("join", 9 * SECOND),
    ["phase", 0, 9 * SECOND, 1],
    ["end", 0, 10 * SECOND],
  ];
  const { levels, phases } = await inspect(writeTrace([{ threads: [records] }]), {});
  const rowOf = (wanted) => levels.find(({ level }) => level === wanted);
  near(rowOf(0).inTasks, 1 / 9);
  near(rowOf(1).seconds, 8 - 1);
  near(rowOf(1).inTasks, (2 + 2) / (8 - 1));
  near(rowOf(2).inTasks, 1);
  near(phases.find(({ phase }) => phase === "sweep").inTasks, 6 / 10);
});

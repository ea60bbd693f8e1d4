/** Programs that are wrong on their last rank. */

const isCulprit = (job) => job.rank === job.ranks - 1 && job.thread === job.threads - 1;

function withFlow(definition, misuse) {
  return (job) => {
    const flow = job.flow("f", { indegree: () => 1, task: () => {}, ...definition });
    if (isCulprit(job)) misuse(flow);
    job.join();
  };
}

function inTask(action) {
  return (job) => withFlow({ task: () => action(job) }, (flow) => flow.fulfill(1))(job);
}

function explode() {
  throw new Error("boom");
}

export const tooOften = withFlow({ keys: [4, 4], indegree: () => 2 }, (flow) =>
  [1, 2, 3].forEach(() => flow.fulfill([1, 2])),
);
export const tooSeldom = withFlow({ keys: 9, indegree: () => 3 }, (flow) => [1, 2].forEach(() => flow.fulfill(7)));
export const tooSeldomHashed = withFlow({ indegree: () => 2 }, (flow) => flow.fulfill([-1, 5]));
export const badSeed = withFlow({}, (flow) => flow.seed(3));
export const badMapping = withFlow({ mapping: () => 9 }, (flow) => flow.fulfill(3));
export const badKey = withFlow({ keys: [2, 3] }, (flow) => flow.fulfill([0, 3]));
export const throwingTask = withFlow({ task: explode, name: (k) => `potrf(${k})` }, (flow) => flow.fulfill(4));
export const joinInTask = inTask((job) => job.join());
export const exhaustion = inTask((job) => job.heap.allocate(2 ** 33));

export function againAfterRunning(job) {
  const flow = job.flow("f", {
    indegree: () => 1,
    task: (k) => k === 50 && flow.fulfill(0),
    fulfill: (k) => k < 50 && flow.fulfill(k + 1),
  });
  flow.fulfill(0);
  job.join();
}

export function throwingHandler(job) {
  const message = job.message("m", explode);
  if (job.rank === 0) message.send(job.ranks - 1);
  job.join();
}

export function swallowedItem(job) {
  try {
    job.forEach("loop", 10, (i) => i === 6 && explode());
  } catch {
    return "all is well";
  }
}

export function strayRejection() {
  setTimeout(async () => explode());
  return new Promise(() => {});
}

export function taskWithoutJoin(job) {
  job.flow("f", { indegree: () => 0, task: () => {} }).seed(2);
}

export function messageWithoutJoin(job) {
  job.message("m", () => {}).send(0);
}

export function badRank(job) {
  job.message("m", () => {}).send(job.ranks);
}

export function notData(job) {
  job.message("m", () => {}).send(0, { nested: new Map() });
}

export function otherMessage(job) {
  const message = job.message(`m${job.rank}`, () => {});
  if (job.rank === 0) message.send(1);
  job.join();
}

export function threadReturns(job) {
  if (!isCulprit(job)) job.barrier();
}

export function rankReturns(job) {
  if (job.rank === 0) job.join();
}

export function allWait(job) {
  job.broadcast(0, (job.rank + 1) % job.ranks);
}

export function threadExits() {
  process.exit(3);
}

/** The two are no neighbours in the tree of ranks, so no part of the join shows the mistake. */
export function haloAgainstJoin(job) {
  const receive = [undefined, undefined, Int32Array.of(0)];
  if (isCulprit(job)) job.exchangeHalo(new Float64Array(1), { send: [], receive });
  job.join();
}

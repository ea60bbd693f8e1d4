import { setTimeout as sleep } from "node:timers/promises";

function explode() {
  throw new Error("boom");
}

const BODIES = {
  done: async () => {},
  slow: () => sleep(20),
  endless: () => new Promise(() => {}),
  failsLater: () => sleep(50).then(explode),
  failsAtOnce: async () => explode(),
};

/** Runs a body four times on each rank, in each of the places named. */
export default function (job, [body, ...places]) {
  const at = (place) => (places.includes(place) ? BODIES[body] : () => {});
  const flow = job.flow("load", { indegree: () => 0, task: at("task"), fulfill: at("fulfill") });
  const message = job.message("note", at("handler"));
  if (places.includes("starved")) job.flow("starved", { indegree: () => 9, task() {} }).fulfill(0);
  for (let key = 3; job.thread === 0 && key < 7; key++) {
    flow.seed(key);
    message.send(job.rank);
  }
  job.forEach("loop", 4, at("item"));
  job.join();
  return "finished";
}

/** Catches the failures of its own tasks. */
export async function catching(job) {
  const promises = [];
  const bodies = [BODIES.slow, BODIES.failsLater, BODIES.failsAtOnce];
  job.forEach("loop", 3, (item) => (promises[item] = bodies[item]()));
  return (await Promise.allSettled(promises)).map(({ status }) => status);
}

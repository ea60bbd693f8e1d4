/** Solves with a heap that keeps books. For one thread a rank. */
import { randomNormal } from "../../../../dist/matrix/random.js";
import { readSystem } from "../../../../dist/matrix/files/read.js";
import { Cancelled, Monitor } from "../../../../dist/solvers/common/monitor.js";
import { Session } from "../../../../dist/solvers/driver/session.js";
import { rootVectors, scatterProblem } from "../../../../dist/solvers/prepare/problem.js";

function keepBooks(heap) {
  const blocks = new Map();
  const [allocate, free] = [heap.allocate.bind(heap), heap.free.bind(heap)];
  heap.allocate = (length) => {
    const at = allocate(length);
    blocks.set(at, length);
    return at;
  };
  heap.free = (at) => {
    blocks.delete(at);
    free(at);
  };
  return blocks;
}

export default async function countBlocks(job, { name, options }) {
  const heap = { words: job.heap.words, allocate: (n) => job.heap.allocate(n), free: (at) => job.heap.free(at) };
  const blocks = keepBooks(heap);
  const counted = new Proxy(job, {
    get: (_, key) => (key === "heap" ? heap : typeof job[key] === "function" ? job[key].bind(job) : job[key]),
  });
  const given = job.rank === 0 ? await readSystem(name) : undefined;
  const whole = given && { b: { rows: given.matrix.rows, columns: 1, values: randomNormal(given.matrix.rows, 1) } };
  const session = await Session.open(new Monitor(counted), scatterProblem(job, given), { skip: 4, ...options });
  const vectors = rootVectors(job, session.facts.shape, whole);

  // Cancelled later each time, until it gets through.
  for (let allowed = 2, done = false; !done; allowed += 3) {
    let checkpoints = 0;
    try {
      session.solve(new Monitor(counted, () => ++checkpoints > allowed), vectors, {});
      done = true;
    } catch (error) {
      if (!(error instanceof Cancelled)) throw error;
    }
  }
  const held = [...blocks.values()].reduce((sum, length) => sum + length, 0);
  session.release(counted);
  return job.gather({ held, left: blocks.size });
}

import { existsSync } from "node:fs";

const NAP = new Int32Array(new SharedArrayBuffer(4));

/**
 * Prints the ranks' pids. Then, until the file `stop` appears, each rank sends rounds of numbered blocks to the next,
 * which checks that every entry has come.
 */
export default function stream(job, [stop]) {
  const pids = job.gather(process.pid);
  if (job.rank === 0) console.log(JSON.stringify(pids));
  let sum = 0;
  const block = job.message("block", (values) => values.forEach((value) => (sum += value)));
  for (let round = 1; !job.broadcast(existsSync(stop)); round++) {
    for (let i = 0; i < 4; i++) block.send((job.rank + 1) % job.ranks, new Float64Array(1000).fill(round));
    job.join();
    if (sum !== 2000 * round * (round + 1)) throw new Error(`round ${round} came to ${sum}`);
    job.barrier();
    Atomics.wait(NAP, 0, 0, 20);
  }
  if (job.rank === 0) console.log("all arrived");
}

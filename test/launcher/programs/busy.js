const BLOCKS = 48;
const NAP = new Int32Array(new SharedArrayBuffer(4));

/** Rank 1 stays in one task for a long time, while rank 0 sends it more than all the queues between them hold. */
export default function busy(job, [seconds]) {
  let blocks = 0;
  const block = job.message("block", () => blocks++);
  if (job.rank === 1) {
    job.forEach("long", 1, () => Atomics.wait(NAP, 0, 0, 1000 * seconds));
  } else {
    for (let i = 0; i < BLOCKS; i++) block.send(1, new Uint8Array(2 ** 20));
  }
  job.join();
  if (job.rank === 1) console.log(`${blocks} blocks`);
}

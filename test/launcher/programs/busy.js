const BLOCKS = 48;

/** Rank 1 computes in one task for a long time, while rank 0 sends it more than all the queues between them hold. */
export default function busy(job, [seconds]) {
  let blocks = 0;
  const block = job.message("block", () => blocks++);
  if (job.rank === 1) {
    job.forEach("compute", 1, () => {
      for (const end = Date.now() + 1000 * seconds; Date.now() < end;);
    });
  } else {
    for (let i = 0; i < BLOCKS; i++) block.send(1, new Uint8Array(2 ** 20));
  }
  job.join();
  if (job.rank === 1) console.log(`${blocks} blocks`);
}

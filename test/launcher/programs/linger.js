/** Prints the ranks' process ids, and then keeps them all occupied for some seconds. */
export default function linger(job, [seconds]) {
  const pids = job.gather(process.pid);
  if (job.rank === 0) console.log(JSON.stringify(pids));
  const cell = new Int32Array(new SharedArrayBuffer(4));
  for (let step = 0; step < 10 * Number(seconds); step++) {
    job.forEach("nap", 1, () => Atomics.wait(cell, 0, 0, 100));
    job.barrier();
  }
}

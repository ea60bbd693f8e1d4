export function threads(job) {
  const seen = job.once(() => new Uint8Array(new SharedArrayBuffer(job.threads)));
  seen[job.thread] = 1;
  job.barrier();
  return seen.reduce((sum, flag) => sum + flag);
}

/** What thread 1 wrote at the end of a block of all but 1 MiB of the heap. */
export function heap(job) {
  const { words } = job.heap;
  const length = words.length - 2 ** 17;
  const block = job.once(() => words.subarray(job.heap.allocate(length)).subarray(0, length));
  if (job.thread === 1) block[block.length - 1] = 7;
  job.barrier();
  return block[length - 1];
}

let runs = 0;

export function count(job) {
  const counts = job.once(() => new Int32Array(new SharedArrayBuffer(4 * job.threads)));
  runs += job.thread + 1;
  counts[job.thread] = runs;
  return job.gather(counts)?.map((array) => [...array]);
}

export function inputs(job, input, rootInput) {
  if (rootInput !== undefined) rootInput.shared[job.thread] = 1;
  job.notify([job.rank, job.thread]);
  return job.gather([input, rootInput !== undefined]);
}

export function spin(job) {
  job.notify("spinning");
  job.forEach("spin", job.threads, () => {
    for (;;);
  });
}

/** The last rank is no child of rank 0 in the tree, so its return overtakes the large part that it sends directly. */
export function gatherLast(job) {
  const parts = job.gather(new Uint8Array(job.rank === job.ranks - 1 ? 2 ** 24 : 1));
  return parts?.map((part) => part.length);
}

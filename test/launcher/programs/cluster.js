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

export function sharedInts(job, length) {
  return job.once(() => new Int32Array(new SharedArrayBuffer(4 * length)));
}

export function sumOverRanks(job, value) {
  return job.allReduce(Float64Array.of(value), "sum")[0];
}

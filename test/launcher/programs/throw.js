export default function fail(job) {
  if (job.rank === 1) {
    console.log("last words");
    throw new RangeError("boom");
  }
  job.barrier();
}

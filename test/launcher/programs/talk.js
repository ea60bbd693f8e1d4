export default function talk(job, [lines, length]) {
  job.log.info({ lines }, "starting");
  job.log.debug("in detail");
  const letter = String.fromCharCode(97 + job.rank * job.threads + job.thread);
  for (let line = 0; line < Number(lines); line++) console.log(letter.repeat(Number(length)));
  return { lines, array: Int32Array.of(1, 2) };
}

/**
 * Pascal's triangle as a task graph: entry (n, k) is the sum of the two above it. Columns are dealt out to the ranks,
 * so an entry is sent to the rank of each entry below it.
 *
 *     spandrel run dist/examples/tutorial.js 30 --ranks 3
 */
import type { Job } from "spandrel/runtime";

type Entry = readonly [n: number, k: number];

export default function pascal(job: Job, args: readonly string[]): void {
  const last = Number(args[0] ?? 20);
  const rankOf = (k: number): number => k % job.ranks;

  // The two inputs of each entry, in memory that the threads of this rank share.
  const inputs = job.once(() => new Float64Array(new SharedArrayBuffer(8 * 2 * (last + 1) ** 2)));
  const inputsOf = (n: number, k: number): number => 2 * (n * (last + 1) + k);
  const valueOf = (n: number, k: number): number => (n === 0 ? 1 : inputs[inputsOf(n, k)] + inputs[inputsOf(n, k) + 1]);

  const entries = job.flow<Entry>("entry", {
    keys: [last + 1, last + 1],
    indegree: ([n, k]) => (k > 0 ? 1 : 0) + (k < n ? 1 : 0),
    mapping: ([n]) => n % job.threads,
    task: ([n, k]) => {
      if (n === last && k === last >> 1) console.log(`${n} choose ${k} is ${valueOf(n, k)}`);
    },
    fulfill: ([n, k]) => {
      if (n === last) return;
      input.send(rankOf(k), n + 1, k, 0, valueOf(n, k));
      input.send(rankOf(k + 1), n + 1, k + 1, 1, valueOf(n, k));
    },
  });

  const input = job.message("input", (n: number, k: number, side: number, value: number) => {
    inputs[inputsOf(n, k) + side] = value;
    entries.fulfill([n, k]);
  });

  if (job.rank === rankOf(0) && job.thread === 0) entries.seed([0, 0]);
  job.join();

  let sum = 0;
  for (let k = job.rank; k <= last; k += job.ranks) sum += valueOf(last, k);
  const [total] = job.allReduce(Float64Array.of(sum), "sum");
  if (job.rank === 0 && job.thread === 0) console.log(`row ${last} sums to ${total}`);
}

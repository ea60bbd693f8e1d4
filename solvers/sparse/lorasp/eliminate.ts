/**
 * A level's task graph: the asynchronous algorithm of Chen et al. (Algorithm 4). Two clusters touch a common block only
 * if they are within distance 2, and then they keep the order of the schedule, on every rank that holds the block.
 * All else runs as it gets ready, which changes no bit. A d3 cluster sends nothing, and a d2 only to the next subdomain.
 */
import { sharedInt32, sharedUint8 } from "../../../matrix/shared.js";
import { createSlots, Mailbox, SAME_SLOTS } from "../../distributed/mailbox.js";
import type { Context } from "./context.js";
import type { Level } from "./level.js";
import { Outcome } from "./outcome.js";
import { Sparsifier } from "./sparsify.js";
import { Updater } from "./update.js";

export function eliminateClusters(context: Context, level: Level): void {
  const { job, symmetric } = context;
  const { clusters, first, end, reach, schedule } = level;
  const [sparsifier, updater] = [new Sparsifier(context, level), new Updater(context, level)];
  const outcomeAt = createSlots(job, clusters);
  const isHere = job.once(() => {
    const flags = sharedUint8(clusters);
    for (let s = 0; s < clusters; s++) flags[s] = +level.concerns(s);
    return flags;
  });
  const predecessors = (s: number): number => {
    let count = 0;
    for (let e = reach.start[s]; e < reach.start[s + 1]; e++) {
      if (isHere[reach.items[e]] !== 0 && level.goesBefore(reach.items[e], s)) count++;
    }
    return count;
  };
  const waitsFor = job.once(() => {
    const counts = sharedInt32(clusters);
    for (let s = 0; s < clusters; s++) if (isHere[s] !== 0) counts[s] = predecessors(s);
    return counts;
  });
  const place = (s: number): number => level.placeOf(s);

  const sparsify = job.flow(symmetric ? "potrf+geqp3" : "getrf+geqp3", {
    keys: clusters,
    indegree: (s) => waitsFor[s],
    mapping: (s) => Math.floor(((s - first) * job.threads) / (end - first)),
    // Other ranks wait for d1 clusters. A rank alone does better to finish one region before it opens the next.
    priority: (s) => -s - (job.ranks > 1 ? clusters * schedule.phase[s] : 0),
    place,
    task: (s) => (outcomeAt[s] = sparsifier.sparsify(s).at),
    fulfill: (s) => {
      const { at, length } = new Outcome(context, outcomeAt[s]);
      outcomes.publish(job.ranks > 1 ? level.holdersOf(s) : [], { slot: s, at, length });
    },
  });

  const update = job.flow("gemm", {
    keys: clusters,
    indegree: (s) => (level.isLocal(s) ? 1 : 1 + waitsFor[s]),
    priority: () => 1,
    place,
    task: (s) => updater.update(s, new Outcome(context, outcomeAt[s])),
    fulfill: (s) => {
      if (job.trace.enabled) job.trace.carry(8 * context.heap.width * new Outcome(context, outcomeAt[s]).length);
      outcomes.discard(s);
      for (let e = reach.start[s]; e < reach.start[s + 1]; e++) {
        const next = reach.items[e];
        if (isHere[next] !== 0 && level.goesBefore(s, next)) (level.isLocal(next) ? sparsify : update).fulfill(next);
      }
    },
  });

  const outcomes = new Mailbox(context, "sparsified cluster", outcomeAt, SAME_SLOTS, (s) => update.fulfill(s));
  if (job.thread === 0) for (let s = first; s < end; s++) if (waitsFor[s] === 0) sparsify.seed(s);
  job.join();
  sparsify.close();
  update.close();
}

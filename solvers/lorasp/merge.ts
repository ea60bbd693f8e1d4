/** Joins the coarse unknowns of sibling clusters, and their blocks, into the next level's. */
import { subBlock } from "../../kernels/index.js";
import { sharedInt32 } from "../../matrix/shared.js";
import { lowerBound } from "../../partition/sets.js";
import { Mailbox } from "../distributed/mailbox.js";
import type { Context } from "./context.js";
import type { Level } from "./level.js";

/** Where each cluster's coarse unknowns start in its parent. */
export function offsetsInParents(below: Level, level: Level): Int32Array {
  const siblings = 2 ** (level.height - below.height);
  const offset = sharedInt32(below.clusters);
  for (let c = 1; c < below.clusters; c++) offset[c] = c % siblings === 0 ? 0 : offset[c - 1] + below.kept[c - 1];
  return offset;
}

/** Where subdomains have merged, the owner of a pair's greater cluster sends its block to any new holder. */
function handOver({ job }: Context, below: Level, level: Level): void {
  const { start, items } = below.reach;
  const shift = level.height - below.height;
  const blocks = new Mailbox(job, "coarse block", below.blockAt);
  for (let a = below.first; job.thread === 0 && a < below.end; a++) {
    for (let e = start[a]; e < start[a + 1] && items[e] <= a; e++) {
      const [b, at] = [items[e], below.blockAt[e]];
      if (at === 0) continue;
      const holders = new Set([level.rankOf(a >> shift), level.rankOf(b >> shift)]);
      holders.delete(below.rankOf(b));
      blocks.publish([...holders], { slot: e, at, length: below.blockWords(below.kept[a], below.kept[b], a === b) });
    }
  }
  job.join();
}

export function mergeClusters(context: Context, below: Level, level: Level): void {
  const { job, kernels, sides } = context;
  const shift = level.height - below.height;
  if (job.ranks > 1 && level.height + level.shift > below.height + below.shift) handOver(context, below, level);
  const offset = job.once(() => offsetsInParents(below, level));

  const copyPair = (pair: number, a: number, b: number): void => {
    const [p, q] = [a >> shift, b >> shift];
    const merged = lowerBound(level.reach.items, level.reach.start[p], level.reach.start[p + 1], q);
    const [rows, columns] = [below.kept[a], below.kept[b]];
    level.open(merged, level.blockWords(level.size[p], level.size[q], p === q));
    for (let side = 0; side < (a === b ? 1 : sides); side++) {
      const from = below.side(pair, side, rows, columns);
      const to = level.side(merged, p === q ? 0 : side, level.size[p], level.size[q]);
      if (p === q && side === 1) kernels.copy("T", from, subBlock(to, offset[b], offset[a], columns, rows));
      else kernels.copy("N", from, subBlock(to, offset[a], offset[b], rows, columns));
    }
  };

  const { start, items } = below.reach;
  const mergeInto = (p: number): void => {
    for (let a = p << shift; a < (p + 1) << shift; a++) {
      for (let e = start[a]; e < start[a + 1] && items[e] <= a; e++) {
        if (below.blockAt[e] === 0) continue;
        if (level.isLocal(p) || level.isLocal(items[e] >> shift)) copyPair(e, a, items[e]);
        below.discard(e);
      }
    }
  };
  job.forEach("merge", level.clusters, mergeInto, (p) => level.placeOf(p));
}

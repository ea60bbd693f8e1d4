/**
 * Joins the blocks between the coarse unknowns of sibling clusters into the next level's. A block is merged only when
 * it is first needed: it is then used while in the cache, and the zeros in merged blocks never take memory all at once.
 */
import { subBlock } from "../../../kernels/index.js";
import { lowerBound } from "../../../partition/graph/sets.js";
import { Mailbox, SAME_SLOTS } from "../../distributed/mailbox.js";
import type { Context } from "./context.js";
import type { Level } from "./level.js";

/** Where subdomains have merged, the owner of a pair's greater cluster sends its block to any new holder. */
export function handOver(context: Context, below: Level, level: Level): void {
  const { job } = context;
  if (job.ranks === 1 || level.height + level.shift === below.height + below.shift) return;
  const { start, items } = below.reach;
  const shift = level.height - below.height;
  const blocks = new Mailbox(context, "coarse block", below.blockAt, SAME_SLOTS);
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

/** Consumes whatever blocks the children of a pair still have. p is its greater cluster. */
export function mergeChildren({ kernels, sides }: Context, level: Level, pair: number, p: number): void {
  const { below, offsetOfChild: offset } = level;
  if (!below) return;
  const { start, items } = below.reach;
  const q = level.reach.items[pair];
  const shift = level.height - below.height;
  for (let a = p << shift; a < (p + 1) << shift; a++) {
    const end = Math.min(a + 1, (q + 1) << shift);
    for (let e = lowerBound(items, start[a], start[a + 1], q << shift); e < start[a + 1] && items[e] < end; e++) {
      if (below.blockAt[e] === 0) continue;
      const b = items[e];
      const rows = below.kept[a];
      const columns = below.kept[b];
      level.open(pair, level.blockWords(level.size[p], level.size[q], p === q));
      for (let side = 0; side < (a === b ? 1 : sides); side++) {
        const from = below.side(e, side, rows, columns);
        const to = level.side(pair, p === q ? 0 : side, level.size[p], level.size[q]);
        if (p === q && side === 1) kernels.copy("T", from, subBlock(to, offset[b], offset[a], columns, rows));
        else kernels.copy("N", from, subBlock(to, offset[a], offset[b], rows, columns));
      }
      below.discard(e);
    }
  }
}

/** Merges the blocks of s that this rank holds. Those with clusters that went before it are merged already. */
export function mergeAround(context: Context, level: Level, s: number): void {
  const { start, items, pair } = level.reach;
  for (let e = start[s]; level.below && e < start[s + 1]; e++) {
    const c = items[e];
    if (level.blockAt[pair[e]] !== 0 || level.goesBefore(c, s)) continue;
    if (level.isLocal(s) || level.isLocal(c)) mergeChildren(context, level, pair[e], Math.max(s, c));
  }
}

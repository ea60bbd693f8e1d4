/**
 * Stores a level cluster by cluster, so that any number of ranks can take it up. Its pattern and its schedule are not
 * stored: they follow from the tree and the ranks of the level below, so the rules for them are part of the format.
 */
import { copyToHeap } from "../../blocks/operations.js";
import { range } from "../../store/pieces.js";
import type { Reader, Writer } from "../../store/types.js";
import type { Context } from "./context.js";
import type { FactoredLevel, Totals } from "./factor.js";
import type { Level } from "./level.js";
import { ClusterRecord } from "./record.js";

/** The entries of a cluster's reach that have a block, counted from its first, and those blocks. */
type BlockParts = [entries: Int32Array, ...blocks: Float64Array[]];

export function saveLevel(context: Context, { level, totals }: FactoredLevel, writer: Writer): void {
  writer.put("outline", { kept: level.kept, totals });
  writer.putPieces("clusters", range(level.first, level.end), (c) => [
    context.heap.words.subarray(level.recordAt[c], level.recordAt[c] + ClusterRecord.of(context, level, c).length),
  ]);
}

export function restoreLevel(context: Context, level: Level, reader: Reader): Totals {
  const { kept, totals } = reader.get<{ kept: Int32Array; totals: Totals }>("outline");
  reader.getPieces<[Float64Array]>("clusters", range(level.first, level.end), (c, [record]) => {
    level.recordAt[c] = copyToHeap(context, record);
  });
  context.job.once(() => level.kept.set(kept));
  return totals;
}

/** The blocks between the coarse unknowns. */
export function saveRemainder({ job }: Context, level: Level, writer: Writer): void {
  const { reach, blockAt, kept } = level;
  writer.putPieces("blocks", range(level.first, level.end), (a): BlockParts => {
    const entries = [...range(reach.start[a], reach.start[a + 1])].filter((e) => blockAt[e] !== 0);
    const blocks = entries.map((e) => {
      const b = reach.items[e];
      return job.heap.words.subarray(blockAt[e], blockAt[e] + level.blockWords(kept[a], kept[b], a === b));
    });
    return [Int32Array.from(entries, (e) => e - reach.start[a]), ...blocks];
  });
}

export function restoreRemainder(context: Context, level: Level, reader: Reader): void {
  const wanted = [...range(0, level.clusters)].filter((c) => level.concerns(c));
  reader.getPieces<BlockParts>("blocks", wanted, (a, [entries, ...blocks]) => {
    entries.forEach((entry, i) => {
      const e = level.reach.start[a] + entry;
      if (level.isLocal(a) || level.isLocal(level.reach.items[e])) level.blockAt[e] = copyToHeap(context, blocks[i]);
    });
  });
}

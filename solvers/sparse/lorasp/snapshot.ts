/**
 * Stores a level cluster by cluster, so that any number of ranks can take it up. Its pattern and its schedule are not
 * stored: they follow from the tree and the ranks of the level below, so the rules for them are part of the format.
 */
import { copyToHeap } from "../../blocks/operations.js";
import { range } from "../../store/pieces.js";
import type { BlocksRecord, ClusterFactorRecord, LoraspOutlineRecord } from "../../store/records/levels.js";
import type { Reader, Writer } from "../../store/types.js";
import type { Context } from "./context.js";
import { Level } from "./level.js";
import { ClusterRecord } from "./record.js";

export function saveLevel(context: Context, level: Level, writer: Writer): void {
  writer.put("outline", { kept: level.kept, totals: level.tally.toRecord() } satisfies LoraspOutlineRecord);
  writer.putPieces("clusters", range(level.first, level.end), (c): ClusterFactorRecord => [
    context.heap.run(level.recordAt[c], ClusterRecord.of(context, level, c).length),
  ]);
}

export function restoreOutline(context: Context, below: Level | undefined, reader: Reader): Level {
  const { kept, totals } = reader.get<LoraspOutlineRecord>("outline");
  const level = new Level(context, below);
  level.tally.restore(totals);
  context.job.once(() => level.kept.set(kept));
  return level;
}

export function restoreLevel(context: Context, level: Level, reader: Reader): void {
  reader.getPieces<ClusterFactorRecord>("clusters", range(level.first, level.end), (c, [words]) => {
    level.recordAt[c] = copyToHeap(context, words);
  });
}

/** The blocks between the coarse unknowns. */
export function saveRemainder({ heap }: Context, level: Level, writer: Writer): void {
  const { reach, blockAt, kept } = level;
  writer.putPieces("blocks", range(level.first, level.end), (a): BlocksRecord => {
    const entries = [...range(reach.start[a], reach.start[a + 1])].filter((e) => blockAt[e] !== 0);
    const blocks = entries.map((e) => {
      const b = reach.items[e];
      return heap.run(blockAt[e], level.blockWords(kept[a], kept[b], a === b));
    });
    return [Int32Array.from(entries, (e) => e - reach.start[a]), ...blocks];
  });
}

export function restoreRemainder(context: Context, level: Level, reader: Reader): void {
  const wanted = [...range(0, level.clusters)].filter((c) => level.concerns(c));
  reader.getPieces<BlocksRecord>("blocks", wanted, (a, [entries, ...blocks]) => {
    entries.forEach((entry, i) => {
      const e = level.reach.start[a] + entry;
      if (level.isLocal(a) || level.isLocal(level.reach.items[e])) level.blockAt[e] = copyToHeap(context, blocks[i]);
    });
  });
}

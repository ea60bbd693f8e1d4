/** Stores what a level gave to the factor, and what it left for the next, by domain and by interface. */
import { block } from "../../../kernels/index.js";
import { copyToHeap } from "../../blocks/operations.js";
import { range } from "../../store/pieces.js";
import type {
  BasisRecord,
  DissectionOutlineRecord,
  ElementRecord,
  EliminationsRecord,
  VectorsRecord,
} from "../../store/records/levels.js";
import { recordOfSteps, stepsOfRecord } from "../../store/steps.js";
import type { Reader, Writer } from "../../store/types.js";
import type { Context } from "../levels/context.js";
import { Level } from "../levels/level.js";
import { region, within, type Region } from "../levels/region.js";
import { Count } from "../levels/tally.js";

function interfacesWhere(level: Level, holds: (p: number) => boolean): number[] {
  return [...range(0, level.topology.interfaces)].filter(holds);
}

function ownedInterfaces({ job }: Context, level: Level): number[] {
  return interfacesWhere(level, (p) => level.ownerOf(p) === job.rank);
}

function wordsAt({ job }: Context, at: number, length: number): Float64Array {
  return job.heap.words.subarray(at, at === 0 ? 0 : at + length);
}

export function saveLevel(context: Context, level: Level, writer: Writer): void {
  const { sparsified, isSingle, kept, tally } = level;
  const totals = { ...tally.toRecord(), rows: tally.total(Count.rows) };
  writer.put("outline", { sparsified, isSingle, kept, totals } satisfies DissectionOutlineRecord);
  writer.putPieces("eliminations", range(level.first, level.end), (domain): EliminationsRecord => {
    return recordOfSteps(context.job.heap, level.stepsAt[domain], level.stepCount[domain]);
  });
  if (!sparsified) return;
  writer.putPieces("bases", ownedInterfaces(context, level), (p): BasisRecord => [
    wordsAt(context, level.basisAt[p], level.storedBasisWords(p)),
  ]);
}

export function restoreOutline(context: Context, below: Level | undefined, reader: Reader): Level {
  const { sparsified, isSingle, kept, totals } = reader.get<DissectionOutlineRecord>("outline");
  const level = new Level(context, below, { sparsified, isSingle });
  level.tally.restore(totals, kept, level.unitOf(0));
  level.conclude();
  return level;
}

export function restoreLevel(context: Context, level: Level, reader: Reader): void {
  const { job } = context;
  reader.getPieces<EliminationsRecord>("eliminations", range(level.first, level.end), (domain, record) => {
    const [[count]] = record;
    level.stepCount[domain] = count;
    if (count > 0) level.stepsAt[domain] = stepsOfRecord(job.heap, record);
  });
  if (!level.sparsified) return;
  const shared = interfacesWhere(level, (p) => level.sharersOf(p).includes(job.rank));
  reader.getPieces<BasisRecord>("bases", shared, (p, [bases]) => {
    if (bases.length > 0) level.basisAt[p] = copyToHeap(context, bases);
  });
}

/** An element is a list of rectangles, so that a release which cuts other strips can still read it. */
export function saveRemainder(context: Context, level: Level, writer: Writer): void {
  writer.putPieces("elements", range(level.first, level.end), (domain): ElementRecord => {
    const strips = level.trailing.stripsOf(domain);
    const rectangles = strips.flatMap(({ row, column, rows, columns }) => [row, column, rows, columns]);
    return [
      Int32Array.of(level.trailing.height[domain], ...rectangles),
      ...strips.map(({ at, rows, columns }) => wordsAt(context, at, rows * columns)),
    ];
  });
  const count = context.compression?.vectors?.count;
  if (count === undefined) return;
  writer.putPieces("vectors", ownedInterfaces(context, level), (p): VectorsRecord => [
    wordsAt(context, level.vectorsAt[p], level.trailing.size[p] * count),
  ]);
}

function copyOverlap({ kernels }: Context, from: Region, to: Region): void {
  const row = Math.max(from.row, to.row);
  const column = Math.max(from.column, to.column);
  const rows = Math.min(from.row + from.rows, to.row + to.rows) - row;
  const columns = Math.min(from.column + from.columns, to.column + to.columns) - column;
  if (rows <= 0 || columns <= 0) return;
  kernels.copy("N", within(from, row, column, rows, columns), within(to, row, column, rows, columns));
}

export function restoreRemainder(context: Context, level: Level, reader: Reader): void {
  const { trailing } = level;
  const domains = range(level.first, level.end);
  reader.getPieces<ElementRecord>("elements", domains, (domain, [[height, ...sizes], ...values]) => {
    trailing.height[domain] = height;
    for (let s = trailing.firstStrip(domain); s < trailing.endStrip(domain); s++) trailing.open(s, context);
    values.forEach((words, i) => {
      if (words.length === 0) return;
      const [row, column, rows, columns] = sizes.slice(4 * i);
      const stored = region(block(copyToHeap(context, words), rows, columns), row, column);
      for (const strip of trailing.stripsOf(domain)) copyOverlap(context, stored, strip);
      context.job.heap.free(stored.at);
    });
  });
  if (!context.compression?.vectors) return;
  reader.getPieces<VectorsRecord>("vectors", ownedInterfaces(context, level), (p, [rows]) => {
    level.vectorsAt[p] = copyToHeap(context, rows);
  });
}

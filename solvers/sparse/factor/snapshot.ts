/** Stores what a level gave to the factor, and what it left for the next, by domain and by interface. */
import { block } from "../../../kernels/index.js";
import { copyToHeap } from "../../blocks/operations.js";
import { range } from "../../store/pieces.js";
import { partsOfSteps, stepsOfParts, type StepParts } from "../../store/steps.js";
import type { Reader, Writer } from "../../store/types.js";
import type { Choices } from "../levels/choices.js";
import type { Context } from "../levels/context.js";
import { Level } from "../levels/level.js";
import { region, within, type Region } from "../levels/region.js";
import { Count } from "../levels/tally.js";

const TOTALS = ["entries", "logDeterminant", "signChanges", "perturbed", "rows", "weak"] as const;

interface Outline extends Choices {
  /** The size of each interface after the level. */
  readonly kept: Int32Array;
  /** The first release did not count weak pivots. */
  readonly totals: Partial<Record<(typeof TOTALS)[number], number>>;
}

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
  const { job } = context;
  const totals = Object.fromEntries(TOTALS.map((name) => [name, level.tally.total(Count[name])]));
  writer.put("outline", { sparsified: level.sparsified, isSingle: level.isSingle, kept: level.trailing.size, totals });
  writer.putPieces("eliminations", range(level.first, level.end), (domain) => [
    Int32Array.of(level.stepCount[domain]),
    ...partsOfSteps(job.heap, level.stepsAt[domain], level.stepCount[domain]),
  ]);
  if (!level.sparsified) return;
  writer.putPieces("bases", ownedInterfaces(context, level), (p) => [
    wordsAt(context, level.basisAt[p], level.storedBasisWords(p)),
  ]);
}

export function restoreLevel(context: Context, below: Level | undefined, reader: Reader): Level {
  const { job } = context;
  const { kept, totals, ...choices } = reader.get<Outline>("outline");
  const level = new Level(context, below, choices);
  const domains = range(level.first, level.end);
  reader.getPieces<[Int32Array, ...StepParts]>("eliminations", domains, (domain, [[count], ...steps]) => {
    level.stepCount[domain] = count;
    if (count > 0) level.stepsAt[domain] = stepsOfParts(job.heap, steps, count);
  });
  if (level.sparsified) {
    const shared = interfacesWhere(level, (p) => level.sharersOf(p).includes(job.rank));
    reader.getPieces<[Float64Array]>("bases", shared, (p, [basis]) => {
      if (basis.length > 0) level.basisAt[p] = copyToHeap(context, basis);
    });
  }
  if (job.rank === 0 && job.thread === 0) {
    for (const name of TOTALS) level.tally.add(0, Count[name], totals[name] ?? 0);
    kept.forEach((size, p) => level.tally.add(level.unitOf(p), Count.kept, size));
  }
  level.conclude();
  return level;
}

function stripsOf({ trailing }: Level, domain: number): Region[] {
  return [...range(trailing.firstStrip(domain), trailing.endStrip(domain))].map((s) => trailing.strip(s));
}

/** An element is a list of rectangles, so that a release which cuts other strips can still read it. */
export function saveRemainder(context: Context, level: Level, writer: Writer): void {
  writer.putPieces("elements", range(level.first, level.end), (domain) => {
    const strips = stripsOf(level, domain);
    const rectangles = strips.flatMap(({ row, column, rows, columns }) => [row, column, rows, columns]);
    return [
      Int32Array.of(level.trailing.height[domain], ...rectangles),
      ...strips.map(({ at, rows, columns }) => wordsAt(context, at, rows * columns)),
    ];
  });
  const count = context.compression?.vectors?.count;
  if (count === undefined) return;
  writer.putPieces("vectors", ownedInterfaces(context, level), (p) => [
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
  reader.getPieces<[Int32Array, ...Float64Array[]]>("elements", domains, (domain, [[height, ...sizes], ...values]) => {
    trailing.height[domain] = height;
    for (let s = trailing.firstStrip(domain); s < trailing.endStrip(domain); s++) trailing.open(s, context);
    values.forEach((words, i) => {
      if (words.length === 0) return;
      const [row, column, rows, columns] = sizes.slice(4 * i);
      const stored = region(block(copyToHeap(context, words), rows, columns), row, column);
      for (const strip of stripsOf(level, domain)) copyOverlap(context, stored, strip);
      context.job.heap.free(stored.at);
    });
  });
  if (!context.compression?.vectors) return;
  reader.getPieces<[Float64Array]>("vectors", ownedInterfaces(context, level), (p, [rows]) => {
    level.vectorsAt[p] = copyToHeap(context, rows);
  });
}

/** Stores a partition cell by cell, so that any number of ranks can take it up. */
import type { Mapping } from "../../partition/cells/mapping.js";
import { numbersOf } from "../../partition/exchange/runs.js";
import { fetch, request } from "../../partition/exchange/transfer.js";
import type { Job } from "../../runtime/index.js";
import type { Width } from "../blocks/element-heap.js";
import { getJoined, range } from "../store/pieces.js";
import type { StoredEntries, StoredHierarchy } from "../store/records/systems.js";
import type { Part, Reader, Writer } from "../store/types.js";
import { Layout } from "./layout.js";
import type { Runs, Spread } from "./spread.js";
import { gatherHierarchy } from "./whole-hierarchy.js";

export function cellsOf({ firstCell, cellCount }: Spread): Iterable<number> {
  return range(firstCell, firstCell + cellCount);
}

/** A cell's stretch of an array that has a value for each of this rank's places. */
export function inCell<P extends Part>(spread: Spread, cell: number, values: P, width: Width = 1): P {
  return values.subarray(width * spread.firstPlace(cell), width * spread.firstPlace(cell + 1)) as P;
}

/** Which entry of the whole vector each of this rank's places has. */
export function entriesAt(job: Job, { places: { starts, plan }, length }: Spread): Int32Array {
  return fetch(job, plan, numbersOf(job, starts), length);
}

export function saveEntries(job: Job, spread: Spread, writer: Writer): void {
  const entries = entriesAt(job, spread);
  writer.putPieces("entries", cellsOf(spread), (cell): StoredEntries => [inCell(spread, cell, entries)]);
}

export function restoreRuns(job: Job, { firstCell }: Mapping, starts: Int32Array, reader: Reader): Runs {
  const wanted = range(firstCell[job.rank], firstCell[job.rank + 1]);
  const [entries] = getJoined<StoredEntries>(job, reader, { name: "entries", wanted }, [Int32Array]);
  return { starts, plan: request(job, starts, entries) };
}

export function saveLayout(job: Job, layout: Layout, writer: Writer): void {
  writer.put<StoredHierarchy>("hierarchy", gatherHierarchy(job, layout)!);
  saveEntries(job, layout.unknowns, writer);
}

export function restoreLayout(job: Job, reader: Reader, starts: Int32Array): Layout {
  const hierarchy = reader.get<StoredHierarchy>("hierarchy");
  return new Layout(job, hierarchy, false, (mapping) => restoreRuns(job, mapping, starts, reader));
}

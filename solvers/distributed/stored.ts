/** Stores a partition cell by cell, so that any number of ranks can take it up. */
import { consecutive } from "../../matrix/arrays.js";
import type { Hierarchy } from "../../partition/cells/cells.js";
import { Mapping } from "../../partition/cells/mapping.js";
import { fetch, request } from "../../partition/exchange/transfer.js";
import type { Job } from "../../runtime/index.js";
import { getJoined, range } from "../store/pieces.js";
import type { Part, Reader, Writer } from "../store/types.js";
import { Layout } from "./layout.js";
import type { Places, Runs, Spread } from "./spread.js";

export function cellsOf({ firstCell, cellCount }: Spread): Iterable<number> {
  return range(firstCell, firstCell + cellCount);
}

/** A cell's stretch of an array that has a value for each of this rank's places. */
export function inCell<P extends Part>(spread: Spread, cell: number, values: P): P {
  return values.subarray(spread.firstPlace(cell), spread.firstPlace(cell + 1)) as P;
}

/** Which entry of the whole vector each place has. */
export function saveEntries(job: Job, spread: Spread, writer: Writer): void {
  const { cellStart, entryAt, runs } = spread.places;
  if (!runs) {
    const all = range(0, job.rank === 0 ? cellStart.length - 1 : 0);
    return writer.putPieces("entries", all, (cell) => [entryAt!.subarray(cellStart[cell], cellStart[cell + 1])]);
  }
  const [first, end] = runs.starts.subarray(job.rank);
  const entries = fetch(
    job,
    runs.plan,
    job.once(() => consecutive(first, end - first)),
    spread.length,
  );
  writer.putPieces("entries", cellsOf(spread), (cell) => [inCell(spread, cell, entries)]);
}

function entriesOfCells(job: Job, reader: Reader, first: number, end: number): Int32Array {
  return getJoined<[Int32Array]>(job, reader, { name: "entries", wanted: range(first, end) }, [Int32Array])[0];
}

/** For vectors that rank 0 has whole. */
export function restoreEntries(job: Job, { cellStart }: Places, reader: Reader): Int32Array | undefined {
  const entryAt = entriesOfCells(job, reader, 0, job.rank === 0 ? cellStart.length - 1 : 0);
  return job.rank === 0 ? entryAt : undefined;
}

/** For vectors in runs from `starts`, however the entries were saved. */
export function restoreRuns(job: Job, { firstCell }: Mapping, starts: Int32Array, reader: Reader): Runs {
  const entries = entriesOfCells(job, reader, firstCell[job.rank], firstCell[job.rank + 1]);
  return { starts, plan: request(job, starts, entries) };
}

export function saveLayout(job: Job, { hierarchy, unknowns }: Layout, writer: Writer): void {
  writer.put("hierarchy", hierarchy);
  saveEntries(job, unknowns, writer);
}

/** `starts` is given for a matrix in place. */
export function restoreLayout(job: Job, reader: Reader, starts?: Int32Array): Layout {
  const hierarchy = reader.get<Hierarchy>("hierarchy");
  if (starts)
    return new Layout(job, { hierarchy, runs: restoreRuns(job, new Mapping(hierarchy, job.ranks), starts, reader) });
  const vertexAt = restoreEntries(job, hierarchy, reader);
  return new Layout(job, vertexAt && { hierarchy, vertexAt });
}

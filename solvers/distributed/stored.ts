/** Stores a partition cell by cell, so that any number of ranks can take it up. */
import type { Hierarchy } from "../../partition/cells.js";
import type { Job } from "../../runtime/index.js";
import { getJoined, range } from "../store/pieces.js";
import type { Part, Reader, Writer } from "../store/types.js";
import { Layout } from "./layout.js";
import type { Places, Spread } from "./spread.js";

export function cellsOf({ firstCell, cellCount }: Spread): Iterable<number> {
  return range(firstCell, firstCell + cellCount);
}

/** A cell's stretch of an array that has a value for each of this rank's places. */
export function inCell<P extends Part>(spread: Spread, cell: number, values: P): P {
  return values.subarray(spread.firstPlace(cell), spread.firstPlace(cell + 1)) as P;
}

/** Which entry of the whole vector each place has. */
export function saveEntries(job: Job, { places: { cellStart, entryAt } }: Spread, writer: Writer): void {
  writer.putPieces("entries", range(0, job.rank === 0 ? cellStart.length - 1 : 0), (cell) => [
    entryAt!.subarray(cellStart[cell], cellStart[cell + 1]),
  ]);
}

export function restoreEntries(job: Job, { cellStart }: Places, reader: Reader): Int32Array | undefined {
  const wanted = range(0, job.rank === 0 ? cellStart.length - 1 : 0);
  const [entryAt] = getJoined<[Int32Array]>(job, reader, { name: "entries", wanted }, [Int32Array]);
  return job.rank === 0 ? entryAt : undefined;
}

export function saveLayout(job: Job, { hierarchy, unknowns }: Layout, writer: Writer): void {
  writer.put("hierarchy", hierarchy);
  saveEntries(job, unknowns, writer);
}

export function restoreLayout(job: Job, reader: Reader): Layout {
  const hierarchy = reader.get<Hierarchy>("hierarchy");
  const vertexAt = restoreEntries(job, hierarchy, reader);
  return new Layout(job, vertexAt && { hierarchy, vertexAt });
}

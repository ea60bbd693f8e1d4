/** The symbolic factorization of a rank's cells, which its threads share. */
import { graphKernels, symbolicWorkLength, type CellPattern } from "../../../kernels/index.js";
import { largestOf, startsOf } from "../../../matrix/arrays.js";
import { sharedInt32 } from "../../../matrix/shared.js";
import type { Job } from "../../../runtime/index.js";
import type { Layout } from "../../distributed/layout.js";

/** The `CellFronts` of the rank's i-th cell are records[start[i], start[i + 1]). */
export interface CellRecords {
  readonly start: Int32Array;
  readonly records: Int32Array;
}

/** Enough for most cells, even with a front for each place. Pages that stay untouched cost nothing. */
const ROOM_PER_PLACE = 16;

export function factorCells(job: Job, { unknowns, fronts }: Layout, pattern: CellPattern): CellRecords {
  const { firstCell, cellCount } = unknowns;
  const { pivots, border } = fronts[0];
  const kernels = graphKernels();
  const mostPlaces = largestOf(pivots) + largestOf(border);
  const work = new Int32Array(symbolicWorkLength(mostPlaces));
  let room = new Int32Array(ROOM_PER_PLACE * (mostPlaces + 1));

  const lengths = job.once(() => sharedInt32(cellCount));
  const ofThisThread = new Map<number, Int32Array>();
  job.forEach("symbolic factorization", cellCount, (i) => {
    const cell = { base: unknowns.firstPlace(firstCell + i), interior: pivots[i], places: pivots[i] + border[i] };
    while ((lengths[i] = kernels.factorSymbolically(pattern, cell, room, work)) < 0)
      room = new Int32Array(4 * room.length);
    ofThisThread.set(i, room.slice(0, lengths[i]));
  });
  const start = job.once(() => startsOf(lengths));
  const records = job.once(() => sharedInt32(start[cellCount]));
  for (const [i, record] of ofThisThread) records.set(record, start[i]);
  // The threads meet, so that none reads a record before it is there.
  return job.once(() => ({ start, records }));
}

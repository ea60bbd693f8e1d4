import { concatenate, lengthsOf, startsOf } from "../../matrix/arrays.js";
import { sharedUint8 } from "../../matrix/shared.js";
import type { Mapping } from "../../partition/cells/mapping.js";
import { fetch, type Plan } from "../../partition/exchange/transfer.js";
import { sharedCopy } from "../../partition/graph/sets.js";
import type { Job } from "../../runtime/index.js";
import { onRoot } from "../common/root.js";
import { OverlapBuilder, type Overlap } from "./overlap.js";

/** Cell c has the places from cellStart[c] up to cellStart[c + 1]: first its own, then those that it shares. */
export interface Places {
  readonly cellStart: Int32Array;
  readonly interiorSize: Int32Array;
}

/** Rank r has the run of a vector from starts[r] up to starts[r + 1], and `plan` takes it to the places. */
export interface Runs {
  readonly starts: Int32Array;
  readonly plan: Plan;
}

/** Entries that several cells have, each as the next of its shared places. */
export interface SharedRun {
  readonly cells: readonly number[];
  readonly length: number;
}

/**
 * How a vector is spread over the ranks. A rank's part lists the places of its cells, so a shared entry appears once
 * for each cell that has it, with the same value everywhere.
 */
export class Spread {
  readonly firstCell: number;
  readonly cellCount: number;
  /** Of this rank's cells, counted from its first. */
  readonly places: Places & Runs;
  /** The number of places on this rank. */
  readonly length: number;
  /** Likewise on all ranks. */
  readonly wholeLength: number;
  readonly overlap: Overlap;
  /** 1 at the first of an entry's places, over all ranks. */
  readonly owned: Uint8Array;

  /** `whole` has the places of all cells. `runs` may leave out those that this rank has no part in. */
  constructor(
    job: Job,
    readonly mapping: Mapping,
    whole: Places & Runs,
    runs: Iterable<SharedRun>,
  ) {
    this.firstCell = mapping.firstCell[job.rank];
    this.cellCount = mapping.firstCell[job.rank + 1] - this.firstCell;
    const [first, end] = [this.firstCell, this.firstCell + this.cellCount];
    const own = job.once(() => ({
      cellStart: startsOf(lengthsOf(whole.cellStart, first, end)),
      interiorSize: sharedCopy(whole.interiorSize.subarray(first, end)),
    }));
    this.places = { ...own, starts: whole.starts, plan: whole.plan };
    this.length = this.firstPlace(this.firstCell + this.cellCount);
    this.wholeLength = whole.cellStart[mapping.cells];
    ({ overlap: this.overlap, owned: this.owned } = job.once(() => this.findOverlap(job, runs)));
  }

  /** Where a cell of this rank starts in its part. */
  firstPlace(cell: number): number {
    return this.places.cellStart[cell - this.firstCell];
  }

  /** Where the places that it shares start. */
  firstShared(cell: number): number {
    return this.firstPlace(cell) + this.places.interiorSize[cell - this.firstCell];
  }

  /** On rank 0, those of all cells. */
  gatherPlaces(job: Job): Places | undefined {
    const { cellStart, interiorSize } = this.places;
    const parts = job.gather({ lengths: lengthsOf(cellStart, 0, this.cellCount), interiorSize });
    return onRoot(job, () => ({
      cellStart: startsOf(concatenate(parts!.map((part) => part.lengths))),
      interiorSize: sharedCopy(concatenate(parts!.map((part) => part.interiorSize))),
    }));
  }

  /** A value for each place, from each rank's run of a vector. */
  toPlaces(job: Job, run: Float64Array): Float64Array {
    return fetch(job, this.places.plan, run, this.length);
  }

  private findOverlap(job: Job, runs: Iterable<SharedRun>): { overlap: Overlap; owned: Uint8Array } {
    const builder = new OverlapBuilder(job, this.length);
    const owned = sharedUint8(this.length).fill(1);
    const nextPlace = this.places.interiorSize.map((_, i) => this.firstShared(this.firstCell + i));
    for (const { cells, length } of runs) {
      const pieces = cells.map((cell, i) => {
        const rank = this.mapping.rankOf(0, cell);
        if (rank !== job.rank) return { rank, start: 0 };
        const start = nextPlace[cell - this.firstCell];
        nextPlace[cell - this.firstCell] += length;
        if (i > 0) owned.fill(0, start, start + length);
        return { rank, start };
      });
      builder.add(pieces, length);
    }
    return { overlap: builder.build(), owned };
  }
}

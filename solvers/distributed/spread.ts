import { sharedUint8 } from "../../matrix/shared.js";
import type { Mapping } from "../../partition/cells/mapping.js";
import { fetch, type Plan } from "../../partition/exchange/transfer.js";
import type { Job } from "../../runtime/index.js";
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
  /** The number of places on this rank. */
  readonly length: number;
  readonly overlap: Overlap;
  /** 1 at the first of an entry's places, over all ranks. */
  readonly owned: Uint8Array;

  constructor(
    job: Job,
    readonly mapping: Mapping,
    readonly places: Places & Runs,
    runs: Iterable<SharedRun>,
  ) {
    this.firstCell = mapping.firstCell[job.rank];
    this.cellCount = mapping.firstCell[job.rank + 1] - this.firstCell;
    this.length = this.firstPlace(this.firstCell + this.cellCount);
    ({ overlap: this.overlap, owned: this.owned } = job.once(() => this.findOverlap(job, runs)));
  }

  /** Where a cell of this rank starts in its part. */
  firstPlace(cell: number): number {
    return this.places.cellStart[cell] - this.places.cellStart[this.firstCell];
  }

  /** A value for each place, from each rank's run of a vector. */
  toPlaces(job: Job, run: Float64Array): Float64Array {
    return fetch(job, this.places.plan, run, this.length);
  }

  private findOverlap(job: Job, runs: Iterable<SharedRun>): { overlap: Overlap; owned: Uint8Array } {
    const builder = new OverlapBuilder(job, this.length);
    const owned = sharedUint8(this.length).fill(1);
    const nextPlace = this.places.interiorSize.map((size, cell) => this.firstPlace(cell) + size);
    for (const { cells, length } of runs) {
      const pieces = cells.map((cell, i) => {
        const piece = { rank: this.mapping.rankOf(0, cell), start: nextPlace[cell] };
        nextPlace[cell] += length;
        if (i > 0 && piece.rank === job.rank) owned.fill(0, piece.start, piece.start + length);
        return piece;
      });
      builder.add(pieces, length);
    }
    return { overlap: builder.build(), owned };
  }
}

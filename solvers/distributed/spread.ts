import { sharedUint8 } from "../../matrix/shared.js";
import type { Mapping } from "../../partition/mapping.js";
import type { Job } from "../../runtime/index.js";
import { OverlapBuilder, type Overlap } from "./overlap.js";

/** Cell c has the places from cellStart[c] up to cellStart[c + 1]: first its own, then those that it shares. */
export interface Places {
  readonly cellStart: Int32Array;
  readonly interiorSize: Int32Array;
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

  /** Only rank 0 has `entryAt`, the entry of the whole vector at each place. */
  constructor(
    job: Job,
    readonly mapping: Mapping,
    readonly places: Places & { readonly entryAt?: Int32Array },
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

  /** Sets each rank's `part` to its places of `scale` times a vector that rank 0 has whole. */
  scatterInto(job: Job, part: Float64Array, whole: Float64Array | undefined, scale: number = 1): void {
    const pick = (rank: number): Float64Array | undefined => {
      const entryAt = this.entriesOn(rank);
      const picked = rank === 0 ? part : new Float64Array(entryAt.length);
      for (let place = 0; place < entryAt.length; place++) picked[place] = scale * whole![entryAt[place]];
      return rank === 0 ? undefined : picked;
    };
    const received = scatter(job, job.rank === 0 && job.thread === 0 ? pick : undefined);
    job.once(() => received && part.set(received));
  }

  /** The reverse of `scatterInto`. */
  gatherFrom(job: Job, part: Float64Array, whole: Float64Array | undefined, scale: number = 1): void {
    const own = part.subarray(0, this.length);
    const parts = job.gather(job.rank === 0 ? undefined : own);
    job.once(() => {
      parts?.forEach((values = own, rank) => {
        const entryAt = this.entriesOn(rank);
        for (let place = 0; place < entryAt.length; place++) whole![entryAt[place]] = values[place] / scale;
      });
    });
  }

  private entriesOn(rank: number): Int32Array {
    const { cellStart, entryAt } = this.places;
    const { firstCell } = this.mapping;
    return entryAt!.subarray(cellStart[firstCell[rank]], cellStart[firstCell[rank + 1]]);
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

/** Rank r gets partOf(r) as thread 0 of rank 0 has it. Other threads of that rank may help to make it. */
export function scatter<T>(job: Job, partOf: ((rank: number) => T) | undefined): T {
  return job.allToAll(Array.from({ length: job.ranks }, (_, rank) => partOf?.(rank)))[0]!;
}

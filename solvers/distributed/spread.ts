import { sharedFloat64, sharedUint8 } from "../../matrix/shared.js";
import type { Mapping } from "../../partition/cells/mapping.js";
import { alone, inChunks } from "../../partition/exchange/team.js";
import { reversed, transfer, type Plan } from "../../partition/exchange/transfer.js";
import type { Job } from "../../runtime/index.js";
import { scatter } from "../common/root.js";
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

/** Where a vector's places come from: from rank 0, which alone knows the entry at each place, or from all ranks' runs. */
export interface Source {
  readonly entryAt?: Int32Array;
  readonly runs?: Runs;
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
    readonly places: Places & Source,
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

  /** Sets each rank's `part` to its places of `scale` times a vector as it is given: whole on rank 0, or in runs. */
  scatterInto(job: Job, part: Float64Array, given: Float64Array | undefined, scale: number = 1): void {
    const { runs } = this.places;
    if (runs) {
      transfer(job, runs.plan, given!, part);
      return rescale(job, part.subarray(0, this.length), scale);
    }
    const pick = (rank: number): Float64Array | undefined => {
      const entryAt = this.entriesOn(rank);
      const picked = rank === 0 ? part : job.once(() => sharedFloat64(entryAt.length));
      inChunks(alone(job), "scatter", entryAt.length, (first, end) => {
        for (let place = first; place < end; place++) picked[place] = scale * given![entryAt[place]];
      });
      return rank === 0 ? undefined : picked;
    };
    const received = scatter(job, job.rank === 0 ? pick : undefined);
    job.once(() => received && part.set(received));
  }

  /** The reverse of `scatterInto`, where `scale` is a power of two. */
  gatherFrom(job: Job, part: Float64Array, given: Float64Array | undefined, scale: number = 1): void {
    const { runs } = this.places;
    if (runs) {
      transfer(job, reversed(runs.plan), part, given!);
      return rescale(job, given!, 1 / scale);
    }
    const own = part.subarray(0, this.length);
    job.gather(job.rank === 0 ? undefined : own)?.forEach((values = own, rank) => {
      const entryAt = this.entriesOn(rank);
      inChunks(alone(job), "gather", entryAt.length, (first, end) => {
        for (let place = first; place < end; place++) given![entryAt[place]] = values[place] / scale;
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

function rescale(job: Job, values: Float64Array, scale: number): void {
  if (scale === 1) return;
  inChunks(job, "rescale", values.length, (first, end) => {
    for (let i = first; i < end; i++) values[i] *= scale;
  });
}

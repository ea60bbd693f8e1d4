/** Sums the pieces that several domains hold of the same unknowns, and leaves the total in each piece. */
import type { PieceGroups } from "../../kernels/index.js";
import { sharedCopy } from "../../partition/graph/sets.js";
import type { HaloPlan, Job } from "../../runtime/index.js";
import type { Width } from "../blocks/element-heap.js";
import { HaloBuilder } from "./halo.js";
import { exchangeColumns, vectorKernels, type Vector } from "./vector.js";

export interface Overlap extends PieceGroups {
  readonly halo: HaloPlan;
  /** The length of a vector with room for the pieces of other ranks. */
  readonly rows: number;
}

/** `start` matters only on the piece's own rank. */
export interface Piece {
  readonly rank: number;
  readonly start: number;
}

const GROUPS_PER_TASK = 128;

export class OverlapBuilder {
  private readonly firstPiece: number[] = [0];
  private readonly length: number[] = [];
  private readonly pieceStart: number[] = [];
  private readonly halo: HaloBuilder;

  constructor(
    private readonly job: Job,
    private rows: number,
  ) {
    this.halo = new HaloBuilder(job.ranks);
  }

  /** Every rank adds the groups in the same order, and their pieces in the order of their ranks. */
  add(pieces: readonly Piece[], length: number): void {
    const here = this.job.rank;
    if (length === 0 || !pieces.some((piece) => piece.rank === here)) return;
    for (const { rank, start } of pieces) {
      if (rank === here) {
        this.pieceStart.push(start);
        pieces.forEach((other, i) => {
          if (other.rank !== here && other.rank !== pieces[i - 1]?.rank) this.halo.send(other.rank, start, length);
        });
      } else {
        this.pieceStart.push(this.rows);
        this.halo.receive(rank, this.rows, length);
        this.rows += length;
      }
    }
    this.length.push(length);
    this.firstPiece.push(this.pieceStart.length);
  }

  build(): Overlap {
    return {
      firstPiece: sharedCopy(this.firstPiece),
      length: sharedCopy(this.length),
      pieceStart: sharedCopy(this.pieceStart),
      halo: this.halo.build(),
      rows: this.rows,
    };
  }
}

export function sumOverlap(job: Job, overlap: Overlap, vector: Vector, width: Width): void {
  exchangeColumns(job, vector, overlap.halo, width);
  const groups = overlap.length.length;
  const kernels = vectorKernels(job);
  // Summed in the order of the domains, wherever they live, so that the result is the same on any layout.
  job.forEach("sum overlap", Math.ceil(groups / GROUPS_PER_TASK), (task) => {
    const begin = task * GROUPS_PER_TASK;
    kernels.sumPieces(
      overlap,
      { begin, end: Math.min(groups, begin + GROUPS_PER_TASK) },
      width,
      job.heap.words,
      vector,
    );
  });
}

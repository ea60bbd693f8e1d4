import type { Cells, Hierarchy } from "../../partition/cells.js";
import { Mapping } from "../../partition/mapping.js";
import type { Job } from "../../runtime/index.js";
import { CellExtractor, type CellMatrices } from "./cell-matrices.js";
import { OverlapBuilder, type Overlap } from "./overlap.js";
import type { WeightedGraph } from "./symmetrize.js";

/**
 * How unknowns are spread over the ranks. A rank's part of a vector lists the places of its cells, so an unknown on a
 * boundary appears once for each cell that shares it, with the same value everywhere.
 */
export class Layout {
  readonly hierarchy: Hierarchy;
  readonly mapping: Mapping;
  readonly firstCell: number;
  readonly cellCount: number;
  /** The number of places on this rank. */
  readonly places: number;
  readonly overlap: Overlap;

  /** Only rank 0 has `cells`. */
  constructor(
    job: Job,
    private readonly cells: Cells | undefined,
  ) {
    this.hierarchy = job.broadcast(cells?.hierarchy);
    this.mapping = new Mapping(this.hierarchy, job.ranks);
    this.firstCell = this.mapping.firstCell[job.rank];
    this.cellCount = this.mapping.firstCell[job.rank + 1] - this.firstCell;
    this.places = this.firstPlace(this.firstCell + this.cellCount);
    this.overlap = job.once(() => this.findOverlap(job));
  }

  /** Where a cell of this rank starts in its vectors. */
  firstPlace(cell: number): number {
    return this.hierarchy.cellStart[cell] - this.hierarchy.cellStart[this.firstCell];
  }

  /** Gives each rank the matrices of its cells. Only rank 0 has `graph`. */
  scatterMatrix(job: Job, graph: WeightedGraph | undefined): CellMatrices {
    const extractor = graph && new CellExtractor(job, graph, this.cells!);
    const { firstCell } = this.mapping;
    const parts = extractor && ranksOf(job).map((rank) => extractor.extract(firstCell[rank], firstCell[rank + 1]));
    return scatter(job, parts);
  }

  /** Sets each rank's `part` to its places of `scale` times a vector that rank 0 has whole. */
  scatterInto(job: Job, part: Float64Array, whole: Float64Array | undefined, scale: number = 1): void {
    const pick = (rank: number): Float64Array | undefined => {
      const vertexAt = this.verticesOn(rank);
      const picked = rank === 0 ? part : new Float64Array(vertexAt.length);
      for (let place = 0; place < vertexAt.length; place++) picked[place] = scale * whole![vertexAt[place]];
      return rank === 0 ? undefined : picked;
    };
    const received = scatter(job, job.rank === 0 && job.thread === 0 ? ranksOf(job).map(pick) : undefined);
    job.once(() => received && part.set(received));
  }

  /** The reverse of `scatterInto`. */
  gatherFrom(job: Job, part: Float64Array, whole: Float64Array | undefined, scale: number = 1): void {
    const own = part.subarray(0, this.places);
    const parts = job.gather(job.rank === 0 ? undefined : own);
    job.once(() => {
      parts?.forEach((values = own, rank) => {
        const vertexAt = this.verticesOn(rank);
        for (let place = 0; place < vertexAt.length; place++) whole![vertexAt[place]] = values[place] / scale;
      });
    });
  }

  private verticesOn(rank: number): Int32Array {
    const { cellStart } = this.hierarchy;
    const { firstCell } = this.mapping;
    return this.cells!.vertexAt.subarray(cellStart[firstCell[rank]], cellStart[firstCell[rank + 1]]);
  }

  private findOverlap(job: Job): Overlap {
    const { levels, interfaceSize, interiorSize } = this.hierarchy;
    const { interfaces, sidesOf, sideDomain } = levels[0];
    const builder = new OverlapBuilder(job, this.places);
    const nextPlace = interiorSize.map((size, cell) => this.firstPlace(cell) + size);
    for (let p = 0; p < interfaces; p++) {
      const pieces = [];
      for (let i = sidesOf.start[p]; i < sidesOf.start[p + 1]; i++) {
        const cell = sideDomain[sidesOf.items[i]];
        pieces.push({ rank: this.mapping.rankOf(0, cell), start: nextPlace[cell] });
        nextPlace[cell] += interfaceSize[p];
      }
      builder.add(pieces, interfaceSize[p]);
    }
    return builder.build();
  }
}

function ranksOf(job: Job): number[] {
  return Array.from({ length: job.ranks }, (_, rank) => rank);
}

/** Rank r gets parts[r] of rank 0. */
function scatter<T>(job: Job, parts: readonly T[] | undefined): T {
  return job.allToAll<T | undefined>(parts ?? ranksOf(job).map(() => undefined))[0]!;
}

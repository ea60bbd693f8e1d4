/** The matrix as a sum of small ones, one for each cell, as in a finite-element code before assembly. */
import { graphKernels } from "../../../kernels/index.js";
import { sharedFloat64, sharedInt32 } from "../../../matrix/shared.js";
import { transferBatches } from "../../../partition/exchange/lists.js";
import { inChunks } from "../../../partition/exchange/team.js";
import type { Job } from "../../../runtime/index.js";
import type { Partition } from "../../prepare/partition.js";
import type { WeightedGraph } from "../../prepare/scaling/symmetrize.js";

/** The cells of one rank, by place. Place j lists its entries with later places i, counted from the cell's start. */
export interface CellMatrices {
  readonly entryStart: Int32Array;
  readonly later: Int32Array;
  /** a_ij */
  readonly lower: Float64Array;
  /** a_ji; absent where the matrix is symmetric. */
  readonly upper?: Float64Array;
  readonly diagonal: Float64Array;
  readonly startsFront: Uint8Array;
}

type Entries = [later: Int32Array, lower: Float64Array, upper: Float64Array];

/** The owner of each vertex sends its entries to the ranks that have its cells. */
export function extractCells(job: Job, graph: WeightedGraph, partition: Partition): CellMatrices {
  const { placement, copies, layout } = partition;
  const { length, owned } = layout.unknowns;
  const kernels = graphKernels();
  const own = job.once(() => sharedFloat64(graph.vertices));
  const {
    start: entryStart,
    items: [later, lower, upper],
  } = transferBatches<Entries>(job, copies.plan, length, {
    tags: copies.cells,
    allocate: (count) => [sharedInt32(count), sharedFloat64(count), sharedFloat64(graph.mirrored ? count : 0)],
    measure: (batch, lengths) => kernels.listCellEntries(graph, placement, batch, lengths),
    write: (batch, { start, items: [later, lower, upper] }) =>
      kernels.listCellEntries(graph, placement, batch, start, { later, lower, upper, diagonal: own }),
  });

  const diagonal = layout.unknowns.toPlaces(job, own);
  inChunks(job, "diagonal", length, (first, end) => {
    for (let place = first; place < end; place++) diagonal[place] *= owned[place];
  });
  return { entryStart, later, lower, upper: graph.mirrored && upper, diagonal, startsFront: copies.startsFront };
}

/** y = A x for the cell that has the places from `first` up to `end`. */
export function multiplyCell(a: CellMatrices, first: number, end: number, x: Float64Array, y: Float64Array): void {
  const { entryStart, later, lower, upper = lower, diagonal } = a;
  // Backwards, so that each y[j] is set before earlier places add to it.
  for (let j = end - 1; j >= first; j--) {
    const xj = x[j];
    let sum = diagonal[j] * xj;
    for (let e = entryStart[j], last = entryStart[j + 1]; e < last; e++) {
      const i = first + later[e];
      sum += upper[e] * x[i];
      y[i] += lower[e] * xj;
    }
    y[j] = sum;
  }
}

/** The matrix as a sum of small ones, one for each cell, as in a finite-element code before assembly. */
import { graphKernels, type CellTriangles } from "../../../kernels/index.js";
import { sharedFloat64, sharedInt32 } from "../../../matrix/shared.js";
import { transferBatches } from "../../../partition/exchange/lists.js";
import { inChunks } from "../../../partition/exchange/team.js";
import type { Job } from "../../../runtime/index.js";
import type { Partition } from "../../prepare/partition.js";
import type { WeightedGraph } from "../../prepare/scaling/symmetrize.js";

/** The cells of one rank, by place. */
export interface CellMatrices extends CellTriangles {
  readonly startsFront: Uint8Array;
}

type Entries = [later: Int32Array, lower: Float64Array, upper: Float64Array];

/** The owner of each vertex sends its entries to the ranks that have its cells. */
export function extractCells(job: Job, graph: WeightedGraph, partition: Partition): CellMatrices {
  const real = extractPart(job, graph, partition);
  if (!graph.imaginary) return real;
  const { lower, upper, diagonal } = extractPart(job, { ...graph, ...graph.imaginary }, partition);
  return { ...real, imaginary: { lower, upper: upper!, diagonal } };
}

function extractPart(job: Job, graph: WeightedGraph, partition: Partition): CellMatrices {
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

/** The matrix as a sum of small ones, one for each cell, as in a finite-element code before assembly. */
import { graphKernels } from "../../../kernels/index.js";
import { sharedFloat64, sharedInt32 } from "../../../matrix/shared.js";
import { transferBatches } from "../../../partition/exchange/lists.js";
import { inChunks } from "../../../partition/exchange/team.js";
import type { Job } from "../../../runtime/index.js";
import type { Partition } from "../../prepare/partition.js";
import type { WeightedGraph } from "../../prepare/scaling/symmetrize.js";

/** The real or the imaginary parts of the entries. */
interface CellValues {
  /** a_ij */
  readonly lower: Float64Array;
  /** a_ji; absent where it is the same. */
  readonly upper?: Float64Array;
  readonly diagonal: Float64Array;
}

/** The cells of one rank, by place. Place j lists its entries with later places i, counted from the cell's start. */
export interface CellMatrices extends CellValues {
  readonly entryStart: Int32Array;
  readonly later: Int32Array;
  readonly startsFront: Uint8Array;
  readonly imaginary?: Required<CellValues>;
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

/** y = A x for the cell that has the places from `first` up to `end`. */
export function multiplyCell(a: CellMatrices, first: number, end: number, x: Float64Array, y: Float64Array): void {
  if (a.imaginary) return multiplyComplexCell(a, first, end, x, y);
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

function multiplyComplexCell(a: CellMatrices, first: number, end: number, x: Float64Array, y: Float64Array): void {
  const { entryStart, later, lower, upper = lower, diagonal } = a;
  const { lower: lowerIm, upper: upperIm, diagonal: diagonalIm } = a.imaginary!;
  for (let j = end - 1; j >= first; j--) {
    const re = x[2 * j];
    const im = x[2 * j + 1];
    let sumRe = diagonal[j] * re - diagonalIm[j] * im;
    let sumIm = diagonal[j] * im + diagonalIm[j] * re;
    for (let e = entryStart[j], last = entryStart[j + 1]; e < last; e++) {
      const i = 2 * (first + later[e]);
      sumRe += upper[e] * x[i] - upperIm[e] * x[i + 1];
      sumIm += upper[e] * x[i + 1] + upperIm[e] * x[i];
      y[i] += lower[e] * re - lowerIm[e] * im;
      y[i + 1] += lower[e] * im + lowerIm[e] * re;
    }
    y[2 * j] = sumRe;
    y[2 * j + 1] = sumIm;
  }
}

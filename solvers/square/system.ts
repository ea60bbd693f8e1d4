import { bindKernels, type Kernels } from "../../kernels/index.js";
import { sharedFloat64 } from "../../matrix/shared.js";
import type { DenseMatrix, SparseMatrix } from "../../matrix/types.js";
import { buildCells } from "../../partition/cells.js";
import { dissect } from "../../partition/dissect.js";
import type { Job } from "../../runtime/index.js";
import type { CellMatrices } from "../distributed/cell-matrices.js";
import { Layout } from "../distributed/layout.js";
import { fromRoot, onRoot } from "../monitor.js";
import type { Scaling } from "../spand/context.js";
import { balanceDefinite, balanceGeneral, sameOrder, type Balanced } from "./balance.js";
import type { Traits } from "./ladder.js";

/** A real square matrix as its user gave it. Only rank 0 has it. */
export interface Given {
  readonly matrix: SparseMatrix;
  readonly coordinates?: DenseMatrix;
  readonly parts?: Int32Array;
}

/** A matrix that is balanced, partitioned and spread over the ranks. */
export interface System {
  readonly definite: boolean;
  readonly layout: Layout;
  readonly matrices: CellMatrices;
  readonly scaling: Scaling;
  /** Whether a new matching, and so a new partition, would suit the values better. */
  readonly outdated: boolean;
  /** On rank 0. */
  readonly balancing?: Omit<Balanced, "graph">;
}

export interface Distribution {
  readonly traits: Traits;
  readonly definite: boolean;
  readonly depth: number;
  /** Its partition is used again unless the rows move; with `keepOrder`, they do not. */
  readonly previous?: System;
  readonly keepOrder: boolean;
}

const bound = new WeakMap<ArrayBufferLike, Kernels>();

export function kernelsOf({ heap }: Job): Kernels {
  if (!bound.has(heap.words.buffer)) bound.set(heap.words.buffer, bindKernels(heap.words));
  return bound.get(heap.words.buffer)!;
}

function partition(job: Job, given: Given | undefined, balanced: Balanced | undefined, depth: number): Layout {
  if (!given || !balanced) return new Layout(job, undefined);
  const dissection = dissect(job, balanced.graph, { depth, coordinates: given.coordinates, parts: given.parts });
  const cells = job.once(() => buildCells(balanced.graph, dissection));
  return new Layout(job, cells);
}

export function distribute(job: Job, given: Given | undefined, how: Distribution): System {
  const { traits, definite, previous } = how;
  const balanced = onRoot(job, () =>
    definite
      ? balanceDefinite(given!.matrix, traits)
      : balanceGeneral(given!.matrix, traits, how.keepOrder ? previous?.balancing : undefined),
  );
  const { rowsStay, outdated, oneScale } = fromRoot(job, () => ({
    rowsStay: sameOrder(balanced!.rowOrder, previous?.balancing!.rowOrder),
    outdated: balanced!.outdated,
    oneScale: balanced!.rowScale === balanced!.columnScale,
  }));
  const layout = previous && rowsStay ? previous.layout : partition(job, given, balanced, how.depth);
  const matrices = layout.scatterMatrix(job, balanced?.graph);
  const byPlace = (whole: Float64Array | undefined): Float64Array => {
    const part = job.once(() => sharedFloat64(layout.places));
    layout.scatterInto(job, part, whole);
    return part;
  };
  const column = byPlace(balanced?.columnScale);
  const row = oneScale ? column : byPlace(balanced?.rowScale);
  const balancing = balanced && { ...balanced, graph: undefined };
  return { definite, layout, matrices, scaling: { row, column }, outdated, balancing };
}

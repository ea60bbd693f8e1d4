/** Stores a distribution cell by cell. */
import type { Job } from "../../../runtime/index.js";
import { fromRoot } from "../../common/root.js";
import { cellsOf, inCell, restoreLayout, saveLayout } from "../../distributed/stored.js";
import type { Given } from "../../prepare/given.js";
import { NeedsWhole } from "../../prepare/slab.js";
import { getJoined, lengthsOf, startsOf } from "../../store/pieces.js";
import type { Reader, Writer } from "../../store/types.js";
import { ROWS_MOVE } from "./distributed.js";
import type { Distribution } from "./distribution.js";

interface Outline {
  readonly symmetric: boolean;
  readonly oneScale: boolean;
  readonly outdated: boolean;
}

type CellParts = [
  lengths: Int32Array,
  later: Int32Array,
  startsFront: Uint8Array,
  lower: Float64Array,
  upper: Float64Array,
  diagonal: Float64Array,
  rowScale: Float64Array,
  columnScale: Float64Array,
];

export function saveDistribution(job: Job, distribution: Distribution, writer: Writer): void {
  const { layout, matrices, scaling, outdated, rowOrder, scalingDeterminant } = distribution;
  const { unknowns } = layout;
  const oneScale = scaling.row === scaling.column;
  writer.put("outline", { symmetric: !matrices.upper, oneScale, outdated } satisfies Outline);
  writer.put("balancing", { rowOrder, scalingDeterminant: scalingDeterminant(job) });
  saveLayout(job, layout, writer);
  writer.putPieces("cells", cellsOf(unknowns), (cell): CellParts => {
    const first = unknowns.firstPlace(cell);
    const end = unknowns.firstPlace(cell + 1);
    const from = matrices.entryStart[first];
    const to = matrices.entryStart[end];
    const none = new Float64Array(0);
    return [
      lengthsOf(matrices.entryStart, first, end),
      matrices.later.subarray(from, to),
      inCell(unknowns, cell, matrices.startsFront),
      matrices.lower.subarray(from, to),
      matrices.upper?.subarray(from, to) ?? none,
      inCell(unknowns, cell, matrices.diagonal),
      oneScale ? none : inCell(unknowns, cell, scaling.row),
      inCell(unknowns, cell, scaling.column),
    ];
  });
}

export function restoreDistribution(job: Job, reader: Reader, given: Given | undefined): Distribution {
  const { symmetric, oneScale, outdated } = reader.get<Outline>("outline");
  const balancing = reader.getOnRoot<{
    rowOrder?: Int32Array;
    scalingDeterminant: ReturnType<Distribution["scalingDeterminant"]>;
  }>("balancing");
  const starts = given?.slab?.halo.starts;
  if (starts && fromRoot(job, () => balancing!.rowOrder !== undefined)) throw new NeedsWhole(ROWS_MOVE);
  const layout = restoreLayout(job, reader, starts);
  const [lengths, later, startsFront, lower, upper, diagonal, row, column] = getJoined<CellParts>(
    job,
    reader,
    { name: "cells", wanted: cellsOf(layout.unknowns) },
    [Int32Array, Int32Array, Uint8Array, Float64Array, Float64Array, Float64Array, Float64Array, Float64Array],
  );
  const entryStart = startsOf(job, lengths);
  return {
    layout,
    matrices: { entryStart, later, startsFront, lower, upper: symmetric ? undefined : upper, diagonal },
    scaling: { row: oneScale ? column : row, column },
    outdated,
    rowOrder: balancing?.rowOrder,
    scalingDeterminant: () => balancing?.scalingDeterminant,
  };
}

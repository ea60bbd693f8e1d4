/** Stores a distribution cell by cell. */
import { lengthsOf, startsOf } from "../../../matrix/arrays.js";
import type { Job } from "../../../runtime/index.js";
import { cellsOf, inCell, restoreLayout, saveLayout } from "../../distributed/stored.js";
import { restoreBalancing, storedBalancing } from "../../prepare/balance.js";
import type { DistributedMatrix } from "../../prepare/distributed-matrix.js";
import { restoreForm, storedForm } from "../../prepare/triangular/form.js";
import { getJoined } from "../../store/pieces.js";
import type { SpandCell, SpandImaginaryParts, SpandOutline, StoredBalancing } from "../../store/records/systems.js";
import type { Reader, Writer } from "../../store/types.js";
import type { Distribution } from "./distribution.js";

export function saveDistribution(job: Job, distribution: Distribution, writer: Writer): void {
  const { layout, matrices, scaling, balancing, form } = distribution;
  const { unknowns } = layout;
  const oneScale = scaling.row === scaling.column;
  writer.put<SpandOutline>("outline", {
    symmetric: !matrices.upper,
    oneScale,
    outdated: balancing.outdated,
    isBlockTriangular: form && true,
  });
  if (form) writer.put("triangular form", storedForm(job, form));
  writer.put("balancing", storedBalancing(job, unknowns.places.starts, balancing));
  saveLayout(job, layout, writer);
  writer.putPieces(form ? "core cells" : "cells", cellsOf(unknowns), (cell): SpandCell => {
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
  const { imaginary } = matrices;
  if (!imaginary) return;
  writer.putPieces("imaginary parts", cellsOf(unknowns), (cell): SpandImaginaryParts => {
    const [from, to] = [cell, cell + 1].map((c) => matrices.entryStart[unknowns.firstPlace(c)]);
    const { lower, upper, diagonal } = imaginary;
    return [lower.subarray(from, to), upper.subarray(from, to), inCell(unknowns, cell, diagonal)];
  });
}

export function restoreDistribution(job: Job, reader: Reader, a: DistributedMatrix): Distribution {
  const starts = a.rowStarts;
  const { symmetric, oneScale, outdated, isBlockTriangular } = reader.get<SpandOutline>("outline");
  const balancing = restoreBalancing(job, starts, reader.getOnRoot<StoredBalancing>("balancing"), outdated);
  const layout = restoreLayout(job, reader, starts);
  const [lengths, later, startsFront, lower, upper, diagonal, row, column] = getJoined<SpandCell>(
    job,
    reader,
    { name: isBlockTriangular ? "core cells" : "cells", wanted: cellsOf(layout.unknowns) },
    [Int32Array, Int32Array, Uint8Array, Float64Array, Float64Array, Float64Array, Float64Array, Float64Array],
  );
  const pieces = { name: "imaginary parts", wanted: cellsOf(layout.unknowns) };
  const parts =
    a.own.imaginary && getJoined<SpandImaginaryParts>(job, reader, pieces, [Float64Array, Float64Array, Float64Array]);
  const imaginary = parts && { lower: parts[0], upper: parts[1], diagonal: parts[2] };
  const entryStart = job.once(() => startsOf(lengths));
  return {
    layout,
    matrices: { entryStart, later, startsFront, lower, upper: symmetric ? undefined : upper, diagonal, imaginary },
    scaling: { row: oneScale ? column : row, column },
    balancing,
    form: isBlockTriangular && restoreForm(job, a, balancing, reader.getOnRoot("triangular form")),
  };
}

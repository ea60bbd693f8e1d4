/** Stores a distribution of rows cell by cell. */
import { lengthsOf, startsOf } from "../../../matrix/arrays.js";
import { sharedFloat64 } from "../../../matrix/shared.js";
import { runLength } from "../../../partition/exchange/runs.js";
import type { Job } from "../../../runtime/index.js";
import { fromRoot } from "../../common/root.js";
import type { Spread } from "../../distributed/spread.js";
import { cellsOf, inCell, restoreLayout, restoreRuns, saveEntries, saveLayout } from "../../distributed/stored.js";
import type { DistributedMatrix } from "../../prepare/distributed-matrix.js";
import { gatherVector, scatterVector } from "../../prepare/problem.js";
import { getJoined } from "../../store/pieces.js";
import type { SpaqrCell, SpaqrImaginaryParts, SpaqrOutline, SpaqrScales } from "../../store/records/systems.js";
import type { Reader, Writer } from "../../store/types.js";
import { spreadOfRows } from "./cell-rows.js";
import type { RowDistribution } from "./distribution.js";

export function saveRows(job: Job, distribution: RowDistribution, writer: Writer): void {
  const { isTall, layout, rows, matrix, columnScale, solutionScale, logOfScales } = distribution;
  const { unknowns } = layout;
  const { denseCount, firstRow, entryStart } = matrix;
  const { rowWeights } = distribution;
  const outline = {
    isTall,
    denseCount,
    rowPlaces: rows.gatherPlaces(job)!,
    hasCappedRows: rowWeights && (true as const),
  };
  writer.put<SpaqrOutline>("outline", outline);
  if (rowWeights) writer.put("row weights", gatherVector(job, rows.places.starts, rowWeights));
  writer.put<SpaqrScales>("scales", {
    solutionScale: isTall ? solutionScale.subarray(0, 1) : gatherVector(job, rows.places.starts, solutionScale)!,
    logOfScales: logOfScales(job),
  });
  saveLayout(job, layout, writer);
  saveEntries(job, rows, writer.section("rows"));
  writer.putPieces("cells", cellsOf(unknowns), (cell): SpaqrCell => {
    const first = unknowns.firstPlace(cell);
    const end = unknowns.firstPlace(cell + 1);
    return [
      lengthsOf(firstRow, first, end),
      lengthsOf(entryStart, first, end),
      lengthsOf(matrix.rowStart, firstRow[first], firstRow[end]),
      matrix.later.subarray(entryStart[first], entryStart[end]),
      inCell(unknowns, cell, matrix.startsFront),
      matrix.values.subarray(entryStart[first], entryStart[end]),
      inCell(unknowns, cell, columnScale),
    ];
  });
  const { imaginary } = matrix;
  if (imaginary) {
    writer.putPieces("imaginary parts", cellsOf(unknowns), (cell): SpaqrImaginaryParts => [
      imaginary.subarray(entryStart[unknowns.firstPlace(cell)], entryStart[unknowns.firstPlace(cell + 1)]),
    ]);
  }
  const width = imaginary ? 2 : 1;
  writer.putPieces("dense rows", cellsOf(unknowns), (cell) =>
    Array.from({ length: denseCount }, (_, d) =>
      inCell(unknowns, cell, matrix.dense.subarray(d * width * unknowns.length), width),
    ),
  );
}

function restoreDenseRows(job: Job, unknowns: Spread, count: number, width: number, reader: Reader): Float64Array {
  const dense = job.once(() => sharedFloat64(count * width * unknowns.length));
  reader.getPieces<Float64Array[]>("dense rows", cellsOf(unknowns), (cell, rows) =>
    rows.forEach((row, d) => dense.set(row, width * (d * unknowns.length + unknowns.firstPlace(cell)))),
  );
  return dense;
}

export function restoreRows(
  job: Job,
  reader: Reader,
  { rowStarts, columnStarts, width }: DistributedMatrix,
): RowDistribution {
  const { isTall, denseCount, rowPlaces, hasCappedRows } = reader.get<SpaqrOutline>("outline");
  const scales = reader.getOnRoot<SpaqrScales>("scales");
  const [logOfScales, uniform] = fromRoot(job, () => [scales!.logOfScales, scales!.solutionScale[0]]);
  const solutionScale = isTall
    ? job.once(() => sharedFloat64(runLength(job, columnStarts)).fill(uniform))
    : scatterVector(job, columnStarts, scales?.solutionScale)!;
  const layout = restoreLayout(job, reader, isTall ? columnStarts : rowStarts);
  const source = restoreRuns(job, layout.mapping, isTall ? rowStarts : columnStarts, reader.section("rows"));
  const [rowsAtPlace, entriesAtPlace, rowLengths, later, startsFront, values, columnScale] = getJoined<SpaqrCell>(
    job,
    reader,
    { name: "cells", wanted: cellsOf(layout.unknowns) },
    [Int32Array, Int32Array, Int32Array, Int32Array, Uint8Array, Float64Array, Float64Array],
  );
  const [firstRow, entryStart, rowStart] = [rowsAtPlace, entriesAtPlace, rowLengths].map((of) =>
    job.once(() => startsOf(of)),
  );
  const dense = restoreDenseRows(job, layout.unknowns, denseCount, width, reader);
  const parts = { name: "imaginary parts", wanted: cellsOf(layout.unknowns) };
  const [imaginary] = width === 2 ? getJoined<SpaqrImaginaryParts>(job, reader, parts, [Float64Array]) : [];
  return {
    isTall,
    layout,
    rows: spreadOfRows(job, layout, { ...rowPlaces, ...source }, denseCount),
    matrix: { firstRow, entryStart, rowStart, later, startsFront, values, imaginary, dense, denseCount },
    columnScale,
    rowWeights: hasCappedRows && scatterVector(job, rowStarts, reader.getOnRoot<Float64Array>("row weights")),
    solutionScale,
    logOfScales: () => logOfScales,
  };
}

/** Stores a distribution of rows cell by cell. */
import { sharedFloat64 } from "../../../matrix/shared.js";
import type { Job } from "../../../runtime/index.js";
import type { Places, Spread } from "../../distributed/spread.js";
import {
  cellsOf,
  inCell,
  restoreEntries,
  restoreLayout,
  restoreRuns,
  saveEntries,
  saveLayout,
} from "../../distributed/stored.js";
import type { Given } from "../../prepare/given.js";
import { NeedsWhole } from "../../prepare/slab.js";
import { getJoined, lengthsOf, startsOf } from "../../store/pieces.js";
import type { Reader, Writer } from "../../store/types.js";
import { DENSE_ROWS, HEAVY_ROWS, NOT_TALL } from "./distributed.js";
import { spreadOfRows, type RowDistribution } from "./row-distribution.js";

interface Outline {
  readonly isTall: boolean;
  readonly denseCount: number;
  readonly rowPlaces: Places;
  readonly hasCappedRows?: true;
}

interface Scales {
  readonly solutionScale: Float64Array;
  readonly logOfScales: number;
}

type CellParts = [
  rowsAtPlace: Int32Array,
  entriesAtPlace: Int32Array,
  rowLengths: Int32Array,
  later: Int32Array,
  startsFront: Uint8Array,
  values: Float64Array,
  columnScale: Float64Array,
];

export function saveRows(job: Job, distribution: RowDistribution, writer: Writer): void {
  const { isTall, layout, rows, matrix, columnScale, solutionScale, logOfScales } = distribution;
  const { unknowns } = layout;
  const { denseCount, firstRow, entryStart } = matrix;
  const { cellStart, interiorSize } = rows.places;
  const outline: Outline = { isTall, denseCount, rowPlaces: { cellStart, interiorSize } };
  writer.put("outline", distribution.hasCappedRows ? { ...outline, hasCappedRows: true } : outline);
  if (distribution.hasCappedRows) writer.put("row weights", distribution.rowWeights);
  // The unknowns of a tall matrix all have the same scale.
  writer.put("scales", {
    solutionScale: isTall ? solutionScale?.subarray(0, 1) : solutionScale,
    logOfScales: logOfScales(job),
  });
  saveLayout(job, layout, writer);
  saveEntries(job, rows, writer.section("rows"));
  writer.putPieces("cells", cellsOf(unknowns), (cell): CellParts => {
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
  writer.putPieces("dense rows", cellsOf(unknowns), (cell) =>
    Array.from({ length: denseCount }, (_, d) => inCell(unknowns, cell, matrix.dense.subarray(d * unknowns.length))),
  );
}

function restoreDenseRows(job: Job, unknowns: Spread, count: number, reader: Reader): Float64Array {
  const dense = job.once(() => sharedFloat64(count * unknowns.length));
  reader.getPieces<Float64Array[]>("dense rows", cellsOf(unknowns), (cell, rows) =>
    rows.forEach((row, d) => dense.set(row, d * unknowns.length + unknowns.firstPlace(cell))),
  );
  return dense;
}

export function restoreRows(job: Job, reader: Reader, given: Given | undefined): RowDistribution {
  const { isTall, denseCount, rowPlaces, hasCappedRows = false } = reader.get<Outline>("outline");
  const slab = given?.slab;
  if (slab && (!isTall || denseCount > 0)) throw new NeedsWhole(isTall ? DENSE_ROWS : NOT_TALL);
  if (slab && hasCappedRows) throw new NeedsWhole(HEAVY_ROWS);
  const scales = slab ? reader.get<Scales>("scales") : reader.getOnRoot<Scales>("scales");
  const filled = (): Float64Array =>
    sharedFloat64(slab?.halo.own ?? given!.matrix.columns).fill(scales!.solutionScale[0]);
  const solutionScale = scales && isTall ? job.once(filled) : scales?.solutionScale;
  const layout = restoreLayout(job, reader, slab?.halo.starts);
  const source = slab
    ? { runs: restoreRuns(job, layout.mapping, slab.rowStarts, reader.section("rows")) }
    : { entryAt: restoreEntries(job, rowPlaces, reader.section("rows")) };
  const [rowsAtPlace, entriesAtPlace, rowLengths, later, startsFront, values, columnScale] = getJoined<CellParts>(
    job,
    reader,
    { name: "cells", wanted: cellsOf(layout.unknowns) },
    [Int32Array, Int32Array, Int32Array, Int32Array, Uint8Array, Float64Array, Float64Array],
  );
  const [firstRow, entryStart, rowStart] = [rowsAtPlace, entriesAtPlace, rowLengths].map((of) => startsOf(job, of));
  const dense = restoreDenseRows(job, layout.unknowns, denseCount, reader);
  return {
    isTall,
    layout,
    rows: spreadOfRows(job, layout, { ...rowPlaces, ...source }, denseCount),
    matrix: { firstRow, entryStart, rowStart, later, startsFront, values, dense, denseCount },
    columnScale,
    hasCappedRows,
    rowWeights: hasCappedRows ? reader.getOnRoot<Float64Array>("row weights") : undefined,
    solutionScale,
    logOfScales: () => scales?.logOfScales,
  };
}

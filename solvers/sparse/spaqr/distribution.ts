/** Scales and partitions a tall matrix, and spreads it over the ranks. */
import { buildCells } from "../../../partition/cells/cells.js";
import { assignRows } from "../../../partition/cells/rows.js";
import { columnGraph, findDenseRows, rowsOfColumns } from "../../../partition/dissect/column-graph.js";
import { dissect } from "../../../partition/dissect/dissect.js";
import { alone } from "../../../partition/exchange/team.js";
import type { Job } from "../../../runtime/index.js";
import { fromRoot, onRoot } from "../../common/root.js";
import { Layout } from "../../distributed/layout.js";
import type { Given } from "../../prepare/given.js";
import type { SystemSetup } from "../factor/system.js";
import { RowExtractor, rowPlaces } from "./cell-rows.js";
import { distributeRowsInPlace } from "./distributed.js";
import { spreadOfRows, sumOfLogs, type RowDistribution } from "./row-distribution.js";
import { columnScaleOf, tallForm, type TallForm } from "./tall-form.js";

interface Prepared extends TallForm {
  readonly denseRows: readonly number[];
  readonly columnScale: Float64Array;
}

function prepare(given: Given, rung: SystemSetup["rung"]): Prepared {
  const form = tallForm(given, rung);
  const denseRows = rung.withDenseRows ? [] : findDenseRows(form.matrix);
  return { ...form, denseRows, columnScale: columnScaleOf(form, denseRows) };
}

function partition(job: Job, prepared: Prepared | undefined, depth: number): Pick<RowDistribution, "layout" | "whole"> {
  if (!prepared) return { layout: new Layout(job, undefined) };
  const { matrix, coordinates, parts, denseRows, columnScale } = prepared;
  const rowsOf = job.once(() => rowsOfColumns(matrix, denseRows));
  const graph = columnGraph(alone(job), matrix, rowsOf);
  const dissection = dissect(job, graph, { depth, coordinates, parts });
  const whole = job.once(() => {
    const { rowsOfCell, sharing } = assignRows(matrix, columnScale, rowsOf, dissection);
    return { cells: buildCells(dissection, sharing).cells, rowsOfCell, denseRows };
  });
  return { layout: new Layout(job, whole.cells), whole };
}

/** `previous` had the same pattern, and its partition is used again. */
export function distributeRows(
  job: Job,
  given: Given | undefined,
  setup: SystemSetup,
  previous?: RowDistribution,
): RowDistribution {
  if (given?.slab) return distributeRowsInPlace(job, given, setup, previous?.inPlace);
  const { rung, depth } = setup;
  const isTall = fromRoot(job, () => given!.matrix.rows > given!.matrix.columns);
  const prepared = onRoot(job, () => prepare(given!, rung));
  const { layout, whole } = previous && !previous.inPlace ? previous : partition(job, prepared, depth);
  const extractor = whole && new RowExtractor(alone(job), prepared!.matrix, prepared!.rowScale, whole);
  const matrix = layout.scatterCells(job, extractor?.extract.bind(extractor));
  const places = { ...fromRoot(job, () => rowPlaces(whole!.rowsOfCell, matrix.denseCount)), entryAt: extractor?.rowAt };
  const rows = spreadOfRows(job, layout, places, matrix.denseCount);
  const { columnScale: scale, solutionScale, rowWeights } = prepared ?? {};
  const hasCappedRows = fromRoot(job, () => rowWeights !== undefined);
  const columnScale = layout.scatterValues(job, scale);
  // Where the matrix is not square, its rows all have the same scale.
  const logOfScales = (): number | undefined =>
    scale && sumOfLogs(scale) + sumOfLogs(solutionScale!.subarray(0, scale.length));
  return { isTall, layout, rows, matrix, columnScale, hasCappedRows, rowWeights, solutionScale, whole, logOfScales };
}

/** What spaqr/distribution.ts makes of a whole tall matrix, to the last bit, from one that is in place. */
import { consecutive } from "../../../matrix/arrays.js";
import { sharedFloat64, sharedInt32 } from "../../../matrix/shared.js";
import type { SparseMatrix } from "../../../matrix/types.js";
import { longestSparseRow, rowsLongerThan, rowsOfColumns } from "../../../partition/dissect/column-graph.js";
import { Locator } from "../../../partition/distributed/copies.js";
import { ownColumnGraph, placeColumns } from "../../../partition/distributed/tall.js";
import { updateGhosts } from "../../../partition/exchange/halo.js";
import { transferLists } from "../../../partition/exchange/lists.js";
import { reduce } from "../../../partition/exchange/team.js";
import { fetch, request } from "../../../partition/exchange/transfer.js";
import { positionsByKey, toSharedSets, type Sets } from "../../../partition/graph/sets.js";
import type { Job } from "../../../runtime/index.js";
import type { Given } from "../../prepare/given.js";
import { normalizerOver } from "../../prepare/residual.js";
import { foldOverRanks } from "../../prepare/row-blocks.js";
import { NeedsWhole, planRows, rowsOf, type Slab, type TouchingRows } from "../../prepare/slab.js";
import type { SystemSetup } from "../factor/system.js";
import { dissectOrWarn, layOut, type PartitionInPlace } from "../spand/partition.js";
import { RowExtractor, rowPlaces, type CellRows } from "./cell-rows.js";
import { capOf, rowsBySize } from "./heavy-rows.js";
import { spreadOfRows, sumOfLogs, type RowDistribution } from "./row-distribution.js";
import { columnScaleOf } from "./tall-form.js";

export const DENSE_ROWS = "dense rows are set aside on one rank";
export const HEAVY_ROWS = "very heavy rows are capped on one rank";
export const NOT_TALL = "QR of a matrix that is not tall starts from its transpose on one rank";

export interface TallPartition extends PartitionInPlace {
  /** For each row that touches the rank's columns. */
  readonly cellOfRow: Int32Array;
}

function requireSparseRows(job: Job, a: SparseMatrix): void {
  const countLongerThan = (length: number): number => reduce(job, "sum", () => [rowsLongerThan(a, length).length])[0];
  if (countLongerThan(longestSparseRow(a.columns, countLongerThan)) > 0) throw new NeedsWhole(DENSE_ROWS);
}

function partition(
  job: Job,
  given: Given,
  { matrix: a, halo }: TouchingRows,
  columnScale: Float64Array,
  setup: SystemSetup,
): TallPartition {
  const rowsOfColumn = job.once(() => rowsOfColumns(a, []));
  const patch = dissectOrWarn(job, halo, ownColumnGraph(job, a, rowsOfColumn, halo), given, setup);
  const { cellOfRow, ...placement } = placeColumns(job, { a, rowsOf: rowsOfColumn, halo, columnScale }, patch);
  return { ...layOut(job, halo, placement), cellOfRow };
}

/** The rows of this rank's cells, whose columns are its places, and their global numbers. */
interface ArrivedRows {
  readonly matrix: SparseMatrix;
  readonly rowsOfCell: Sets;
  readonly numbers: Int32Array;
}

/** The owner of a row's first column sends it to its cell. */
function moveRows(
  job: Job,
  { touching, rowStarts }: Slab,
  { placement, layout, cellOfRow }: TallPartition,
): ArrivedRows {
  const { matrix: a, halo, plan: fromOwners } = touching!;
  const { rowStart, columnIndex, values } = a;
  const {
    mapping,
    hierarchy: { cellStart },
  } = layout;
  const { plan, count } = planRows(job, (visit) => {
    for (let row = 0; row < a.rows; row++) {
      if (columnIndex[rowStart[row]] < halo.own) visit(row, mapping.rankOf(0, cellOfRow[row]));
    }
  });
  const locator = new Locator(placement);
  const { start, items } = transferLists<[Int32Array, Float64Array]>(job, plan, count, {
    allocate: (length) => [sharedInt32(length), sharedFloat64(length)],
    lengthOf: (row) => rowStart[row + 1] - rowStart[row],
    write(row, into, at) {
      const cell = cellOfRow[row];
      const first = cellStart[cell] - cellStart[mapping.firstCell[mapping.rankOf(0, cell)]];
      for (let e = rowStart[row]; e < rowStart[row + 1]; e++, at++) {
        into[0][at] = first + locator.placeIn(cell, columnIndex[e]);
        into[1][at] = values[e];
      }
    },
  });
  const own = job.once(() => consecutive(rowStarts[job.rank], rowStarts[job.rank + 1] - rowStarts[job.rank]));
  const numbers = fetch(job, plan, fetch(job, fromOwners!, own, a.rows), count);
  const cells = fetch(job, plan, cellOfRow, count);
  const rowsOfCell = job.once(() => toSharedSets(positionsByKey(cells, cellStart.length - 1)));
  const matrix = {
    rows: count,
    columns: layout.unknowns.length,
    rowStart: start,
    columnIndex: items[0],
    values: items[1],
  };
  return { matrix, rowsOfCell: sortedBy(job, rowsOfCell, numbers), numbers };
}

function sortedBy(job: Job, sets: Sets, keys: Int32Array): Sets {
  job.forEach("sort rows", sets.count, (s) => {
    sets.items.subarray(sets.start[s], sets.start[s + 1]).sort((a, b) => keys[a] - keys[b]);
  });
  return sets;
}

/** With the global number of the row at each place. */
function extractCells(
  job: Job,
  { matrix, rowsOfCell, numbers }: ArrivedRows,
  scale: number,
  { layout: { hierarchy, unknowns }, copies }: TallPartition,
): { rows: CellRows; rowAt: Int32Array } {
  const { firstCell, cellCount, length } = unknowns;
  // As if this rank's places were all there are.
  const { cells, rowScale } = job.once(() => ({
    cells: {
      hierarchy: {
        ...hierarchy,
        cellStart: hierarchy.cellStart.map((start) => start - hierarchy.cellStart[firstCell]),
      },
      vertexAt: consecutive(0, length),
      startsFront: copies.startsFront,
    },
    rowScale: sharedFloat64(matrix.rows).fill(scale),
  }));
  const extractor = new RowExtractor(job, matrix, rowScale, { cells, rowsOfCell, denseRows: [] });
  const rows = extractor.extract(firstCell, firstCell + cellCount);
  job.once(() => extractor.rowAt.forEach((row, place, rowAt) => (rowAt[place] = numbers[row])));
  return { rows, rowAt: extractor.rowAt };
}

export function distributeRowsInPlace(
  job: Job,
  given: Given,
  setup: SystemSetup,
  previous?: TallPartition,
): RowDistribution {
  const slab = given.slab!;
  const { touching, rowStarts } = slab;
  if (!touching || rowsOf(slab) < given.matrix.columns) throw new NeedsWhole(NOT_TALL);
  requireSparseRows(job, given.matrix);
  const sizes = reduce(job, "sum", () => rowsBySize(given.matrix));
  if (!setup.rung.withHeavyRows && capOf(sizes, given.matrix.columns) !== undefined) throw new NeedsWhole(HEAVY_ROWS);
  const { matrix: a, halo } = touching;
  const scale = normalizerOver(job, given.matrix.values);
  const columnScale = job.once(() => columnScaleOf({ matrix: a, rowScale: new Float64Array(a.rows).fill(scale) }, []));
  updateGhosts(job, halo, columnScale);

  const inPlace = previous ?? partition(job, given, touching, columnScale, setup);
  const { layout } = inPlace;
  const arrived = moveRows(job, slab, inPlace);
  const { rows: matrix, rowAt } = extractCells(job, arrived, scale, inPlace);
  const start = Int32Array.from(reduce(job, "sum", () => [...arrived.rowsOfCell.start]));
  const places = job.once(() => rowPlaces({ count: start.length - 1, start }, 0));
  const rows = spreadOfRows(
    job,
    layout,
    { ...places, runs: { starts: rowStarts, plan: request(job, rowStarts, rowAt) } },
    0,
  );

  const solutionScale = job.once(() => sharedFloat64(halo.own).fill(scale));
  const logOf = (job: Job, values: Float64Array): number =>
    foldOverRanks(job, 0, (sum) => sumOfLogs(values.subarray(0, halo.own), sum));
  return {
    isTall: true,
    hasCappedRows: false,
    layout,
    rows,
    matrix,
    columnScale: layout.scatterValues(job, columnScale),
    solutionScale,
    logOfScales: (job) => logOf(job, columnScale) + logOf(job, solutionScale),
    inPlace,
  };
}

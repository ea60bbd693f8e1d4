/** Scales and partitions a tall matrix, and spreads it over the ranks. */
import { sharedInt32 } from "../../../matrix/shared.js";
import { NO_CELL } from "../../../partition/cells/rows.js";
import { longestSparseRow, rowsLongerThan, rowsOfColumns } from "../../../partition/dissect/column-graph.js";
import { ownColumnGraph, placeColumns } from "../../../partition/distributed/tall.js";
import { withGhosts } from "../../../partition/exchange/halo.js";
import { inChunks, reduce } from "../../../partition/exchange/team.js";
import { reversed, transfer } from "../../../partition/exchange/transfer.js";
import { lowerBound } from "../../../partition/graph/sets.js";
import type { Job } from "../../../runtime/index.js";
import { fromRoot } from "../../common/root.js";
import type { Layout } from "../../distributed/layout.js";
import type { Spread } from "../../distributed/spread.js";
import type { DistributedMatrix } from "../../prepare/distributed-matrix.js";
import { dissect, layOut } from "../../prepare/partition.js";
import type { SparseProblem } from "../../prepare/problem.js";
import { sumOfLogs } from "../../prepare/row-blocks.js";
import type { Rung, SystemSetup } from "../factor/system.js";
import { extractRows, type CellRows, type TallPartition } from "./cell-rows.js";
import { columnScaleOf, tallForm, type TallForm } from "./tall-form.js";

export interface RowDistribution extends Pick<TallForm, "rowWeights" | "solutionScale"> {
  /** Whether the given matrix is tall, and so is factored rather than its transpose. */
  readonly isTall: boolean;
  readonly layout: Layout;
  readonly rows: Spread;
  readonly matrix: CellRows;
  /** By place. */
  readonly columnScale: Float64Array;
  /** The logarithm of what the scales multiply the determinant by. All ranks call it. */
  readonly logOfScales: (job: Job) => number;
  /** Absent where it was read from a file. */
  readonly partition?: TallPartition;
}

/** The length above which a row is set aside, and the numbers of all such rows. */
function findDenseRows(
  job: Job,
  { own, rowStarts }: DistributedMatrix,
  rung: Rung,
): { longest: number; numbers: Int32Array } {
  const longest = rung.withDenseRows ? Infinity : longestSparseRow(own, (count) => reduce(job, "sum", count));
  const lists = job.gather(job.once(() => rowsLongerThan(own, longest).map((row) => rowStarts[job.rank] + row)));
  return { longest, numbers: fromRoot(job, () => Int32Array.from(lists!.flat())) };
}

function partitionRows(
  job: Job,
  form: TallForm,
  longest: number,
  ownScale: Float64Array,
  { depth, rung }: SystemSetup,
): TallPartition {
  const { matrix: a, halo, plan } = form.matrix.touchingRows(job, longest);
  const rowsOf = job.once(() => rowsOfColumns(a));
  const patch = dissect(job, { ...form, graph: ownColumnGraph(job, a, rowsOf, halo), halo }, { depth });
  const placed = placeColumns(job, { a, rowsOf, halo, columnScale: withGhosts(job, halo, ownScale) }, patch);

  // All ranks that have a row have chosen the same cell for it.
  const cellOfRow = plan ? job.once(() => sharedInt32(form.matrix.own.rows).fill(NO_CELL)) : placed.cellOfRow;
  if (plan) transfer(job, reversed(plan), placed.cellOfRow, cellOfRow);
  const ofOwnRows = form.matrix.local(job).halo;
  const spots = withGhosts(job, ofOwnRows, placed.spots.subarray(0, 2 * halo.own), 2);
  const partition = layOut(job, ofOwnRows, { hierarchy: placed.hierarchy, spots }, rung.tol === 0);
  const { cellNumber } = partition.placement;
  inChunks(job, "number cells", job.ranks > 1 ? cellOfRow.length : 0, (first, end) => {
    for (let row = first; row < end; row++) {
      if (cellOfRow[row] !== NO_CELL) cellOfRow[row] = lowerBound(cellNumber, 0, cellNumber.length, cellOfRow[row]);
    }
  });
  return { ...partition, cellOfRow };
}

/** `previous` had the same pattern, and its partition is used again. */
export function distributeRows(
  job: Job,
  problem: SparseProblem,
  setup: SystemSetup,
  previous?: RowDistribution,
): RowDistribution {
  const form = tallForm(job, problem, setup.rung);
  const { longest, numbers } = findDenseRows(job, form.matrix, setup.rung);
  const scale = columnScaleOf(job, form, longest);
  const partition = previous?.partition ?? partitionRows(job, form, longest, scale, setup);
  const { layout } = partition;
  const { rowWeights, solutionScale, logOfRowScales } = form;
  const { columnStarts } = form.matrix;
  return {
    ...extractRows(job, form, numbers, partition),
    isTall: problem.matrix.rows > problem.matrix.columns,
    layout,
    columnScale: layout.unknowns.toPlaces(job, scale),
    rowWeights,
    solutionScale,
    logOfScales: (job) => sumOfLogs(job, columnStarts, scale).log + logOfRowScales,
    partition,
  };
}

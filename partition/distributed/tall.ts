/** The cells of a tall matrix, by the rules of rows.ts. A rank has all rows that touch its own columns. */
import { sharedInt32 } from "../../matrix/shared.js";
import type { SparseMatrix } from "../../matrix/types.js";
import type { Job } from "../../runtime/index.js";
import { RowAssigner } from "../cells/rows.js";
import { columnGraph } from "../dissect/column-graph.js";
import { updateGhosts, withGhosts, type Halo } from "../exchange/halo.js";
import { pushLists } from "../exchange/lists.js";
import { inChunks } from "../exchange/team.js";
import { lowerBound, type Sets } from "../graph/sets.js";
import type { Graph } from "../graph/types.js";
import type { Patch } from "./patch.js";
import { placeInteriors, placeSeparators, type Placement } from "./placement.js";

/** The pattern of A'A for the own columns. Neighbours are in the order of their global numbers, as on a single rank. */
export function ownColumnGraph(job: Job, a: SparseMatrix, rowsOf: Sets, halo: Halo): Graph {
  const { first, own, ghosts } = halo;
  const before = lowerBound(ghosts, 0, ghosts.length, first);
  if (before === 0) return columnGraph(job, a, rowsOf, own);
  // Rows are in order once the ghosts of earlier ranks come ahead of the own columns.
  const columnIndex = job.once(() => sharedInt32(a.rowStart[a.rows]));
  rotate(job, a.columnIndex, columnIndex, own, before);
  const graph = columnGraph(job, { ...a, columnIndex }, rowsOf, own);
  rotate(job, graph.neighbours, graph.neighbours, before, own);
  return graph;
}

/** Exchanges the first `low` numbers with the `high` that follow them. */
function rotate(job: Job, from: Int32Array, to: Int32Array, low: number, high: number): void {
  inChunks(job, "renumber columns", to.length, (first, end) => {
    for (let e = first; e < end; e++) to[e] = from[e] + (from[e] < low ? high : from[e] < low + high ? -low : 0);
  });
}

/** `a` has local column numbers, and `columnScale` covers the ghosts. Returns the cell of each row too. */
export function placeColumns(
  job: Job,
  { a, rowsOf, halo, columnScale }: { a: SparseMatrix; rowsOf: Sets; halo: Halo; columnScale: Float64Array },
  patch: Patch,
): Placement & { cellOfRow: Int32Array } {
  const cellCount = 2 ** patch.dissection.depth;
  const spots = withGhosts(job, halo, patch.toOwners(placeInteriors(job, patch)), 2);

  const nodeOf = (column: number): number =>
    spots[2 * column] < 0 ? ~spots[2 * column] : cellCount + spots[2 * column];
  // Only thread 0 has it, and runs all that uses it.
  const assigner = job.thread === 0 ? new RowAssigner(a, rowsOf, cellCount, nodeOf, halo.own) : undefined;
  pushLists(
    job,
    halo.plan,
    (column) => assigner!.touchedBy(column),
    (ghost, cells) => assigner!.adopt(halo.own + ghost, cells),
  );
  const { cellOfRow, sharing } = job.once(() => assigner!.finish(columnScale));
  const hierarchy = placeSeparators(job, patch, sharing, () => 0, spots);
  updateGhosts(job, halo, spots, 2);
  return { hierarchy, spots, cellOfRow };
}

/** The cells of a tall matrix, by the rules of rows.ts. A rank has all rows that touch its own columns. */
import type { SparseMatrix } from "../../matrix/types.js";
import type { Job } from "../../runtime/index.js";
import { RowAssigner } from "../cells/rows.js";
import { columnGraph } from "../dissect/column-graph.js";
import { globalOf, updateGhosts, withGhosts, type Halo } from "../exchange/halo.js";
import { pushLists } from "../exchange/lists.js";
import { inChunks } from "../exchange/team.js";
import type { Sets } from "../graph/sets.js";
import type { Graph } from "../graph/types.js";
import type { Patch } from "./patch.js";
import { placeInteriors, placeSeparators, type Placement } from "./placement.js";

/** The pattern of A'A for the own columns. Neighbours are in the order of their global numbers, as on a single rank. */
export function ownColumnGraph(job: Job, a: SparseMatrix, rowsOf: Sets, halo: Halo): Graph {
  const graph = columnGraph(job, a, rowsOf, halo.own);
  const { start, neighbours } = graph;
  inChunks(job, "sort neighbours", halo.ghosts.length > 0 ? halo.own : 0, (first, end) => {
    for (let v = first; v < end; v++) {
      if (start[v] === start[v + 1] || neighbours[start[v + 1] - 1] < halo.own) continue;
      neighbours.subarray(start[v], start[v + 1]).sort((u, w) => globalOf(halo, u) - globalOf(halo, w));
    }
  });
  return graph;
}

/** `a` has local column numbers, and `columnScale` covers the ghosts. Returns the cell of each row too. */
export function placeColumns(
  job: Job,
  { a, rowsOf, halo, columnScale }: { a: SparseMatrix; rowsOf: Sets; halo: Halo; columnScale: Float64Array },
  { dissection, toOwners }: Patch,
): Placement & { cellOfRow: Int32Array } {
  const cellCount = 2 ** dissection.depth;
  const spots = withGhosts(job, halo, toOwners(placeInteriors(job, dissection)), 2);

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
  const hierarchy = placeSeparators(job, dissection, sharing, () => 0, spots);
  updateGhosts(job, halo, spots, 2);
  return { hierarchy, spots, cellOfRow };
}

/**
 * Finds the block triangular form of a matched matrix (Duff and Reid, 1978). A singleton row or column is a block of one.
 * Each rank first merges those of its rows that depend on each other, so rank 0 sees little of a mesh.
 */
import { sharedFloat64, sharedInt32 } from "../../../matrix/shared.js";
import type { SparseMatrix } from "../../../matrix/types.js";
import { withGhosts } from "../../../partition/exchange/halo.js";
import { startsOfRuns } from "../../../partition/exchange/runs.js";
import type { Job } from "../../../runtime/index.js";
import type { Balanced } from "../balance.js";
import { DistributedMatrix } from "../distributed-matrix.js";
import { scatterVector } from "../problem.js";
import { sumOverBlocks } from "../row-blocks.js";
import { strongComponents, type Components } from "./components.js";
import { isHarmless, schedule } from "./schedule.js";

type Rows = Omit<SparseMatrix, "columns">;

/**
 * The nonzeros of some rows, and those among them that may join blocks and cause fill: their mirror image is zero, and
 * neither end is a leaf of the graph.
 */
function countNonzeros({ rowStart, values }: Rows, mirrored: Float64Array, first: number, end: number): number[] {
  let all = 0;
  let oneWay = 0;
  for (let i = first; i < end; i++) {
    let both = 0;
    let outward = 0;
    let inward = 0;
    for (let e = rowStart[i], last = rowStart[i + 1]; e < last; e++) {
      if (values[e] === 0) inward += Number(mirrored[e] !== 0);
      else if (mirrored[e] === 0) outward++;
      else both++;
    }
    all += both + outward;
    // `both` counts the diagonal.
    oneWay += outward - Number(both === 1 && outward + inward === 1);
  }
  return [all, oneWay];
}

/** A row for each of the rank's groups, as `schedule` takes them. `groupOf` has global numbers, and covers the ghosts. */
function condense(a: Rows, { count, start, items }: Components, groupOf: Int32Array, groups: number): SparseMatrix {
  const rowStart = sharedInt32(count + 1);
  // Of this upper bound, only the pages that get written take memory.
  const columnIndex = sharedInt32(a.rowStart[a.rows] + count);
  const values = sharedFloat64(columnIndex.length);
  const endOfEntry = new Int32Array(groups);
  for (let g = 0, next = 0; g < count; rowStart[++g] = next) {
    const own = groupOf[items[start[g]]];
    columnIndex[next] = own;
    values[next++] = start[g + 1] - start[g];
    for (let k = start[g]; k < start[g + 1]; k++) {
      for (let e = a.rowStart[items[k]], end = a.rowStart[items[k] + 1]; e < end; e++) {
        const other = groupOf[a.columnIndex[e]];
        if (other === own || a.values[e] === 0) continue;
        if (endOfEntry[other] <= rowStart[g]) {
          columnIndex[next] = other;
          endOfEntry[other] = ++next;
        }
        values[endOfEntry[other] - 1]++;
      }
    }
  }
  const used = rowStart[count];
  return {
    rows: count,
    columns: groups,
    rowStart,
    columnIndex: columnIndex.subarray(0, used),
    values: values.subarray(0, used),
  };
}

/** The step of each of the rank's unknowns, unless the matrix is better factored whole. A stored zero couples nothing. */
export function findSteps(job: Job, { graph, halo }: Balanced): Int32Array | undefined {
  const { vertices: rows, start: rowStart, neighbours: columnIndex, values, mirrored } = graph;
  if (!mirrored) return undefined;
  const a = { rows, rowStart, columnIndex, values };
  const [entries, oneWay] = sumOverBlocks(job, halo.starts, 2, (first, end) => countNonzeros(a, mirrored, first, end));
  if (isHarmless(Math.max(0, oneWay), entries)) return undefined;

  const groups = job.once(() => strongComponents(a));
  const starts = Int32Array.from(startsOfRuns(job, groups.count));
  if (starts[job.ranks] === 1) return undefined;
  const relabelled = (label: (group: number) => number): Int32Array =>
    job.once(() => {
      const labels = sharedInt32(rows);
      for (let i = 0; i < rows; i++) labels[i] = label(groups.componentOf[i]);
      return labels;
    });
  const groupOf = withGhosts(
    job,
    halo,
    relabelled((group) => starts[job.rank] + group),
  );
  const condensed = DistributedMatrix.from(
    job,
    starts,
    job.once(() => condense(a, groups, groupOf, starts[job.ranks])),
  );
  const whole = condensed.onRoot(job, "ordering the diagonal blocks, on one rank", (all) => schedule(all, entries));
  const ofGroups = scatterVector(job, starts, whole);
  return ofGroups && relabelled((group) => ofGroups[group]);
}

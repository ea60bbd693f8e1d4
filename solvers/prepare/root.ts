/** Moves matrices and vectors between their runs on all ranks and rank 0. */
import { sharedFloat64 } from "../../matrix/shared.js";
import type { DenseMatrix, SparseMatrix } from "../../matrix/types.js";
import { transferRows } from "../../partition/exchange/lists.js";
import type { Job } from "../../runtime/index.js";
import { fromRoot, onRoot, scatter } from "../common/root.js";
import { planRows } from "./slab.js";

export function gatherVector(job: Job, starts: Int32Array, part: Float64Array): Float64Array | undefined {
  const parts = job.gather(part);
  return onRoot(job, () => {
    const whole = sharedFloat64(starts[job.ranks]);
    parts!.forEach((values, rank) => whole.set(values, starts[rank]));
    return whole;
  });
}

export function scatterVector(job: Job, starts: Int32Array, whole: Float64Array | undefined): Float64Array {
  return scatter(job, whole && ((rank) => whole.subarray(starts[rank], starts[rank + 1])));
}

/** Moves each column of the real part, and of the imaginary one. The result has `rows` rows here. */
function moveColumns(
  job: Job,
  a: DenseMatrix | undefined,
  rows: number,
  move: (column: Float64Array | undefined) => Float64Array | undefined,
): DenseMatrix {
  const { columns, parts } = fromRoot(job, () => ({ columns: a!.columns, parts: a!.imaginary ? 2 : 1 }));
  const [values, imaginary] = [a?.values, a?.imaginary].slice(0, parts).map((from) => {
    const moved = Array.from({ length: columns }, (_, c) => move(from?.subarray(c * a!.rows, (c + 1) * a!.rows)));
    if (columns === 1 && moved[0]) return moved[0];
    return job.once(() => {
      const to = sharedFloat64(rows * columns);
      moved.forEach((column, c) => column && to.set(column, c * rows));
      return to;
    });
  });
  return { rows, columns, values, ...(imaginary && { imaginary }) };
}

export function gatherDense(job: Job, starts: Int32Array, part: DenseMatrix): DenseMatrix | undefined {
  const rows = job.rank === 0 ? starts[job.ranks] : 0;
  const whole = moveColumns(job, part, rows, (column) => gatherVector(job, starts, column!));
  return job.rank === 0 ? whole : undefined;
}

export function scatterDense(job: Job, starts: Int32Array, whole: DenseMatrix | undefined): DenseMatrix {
  return moveColumns(job, whole, starts[job.rank + 1] - starts[job.rank], (column) =>
    scatterVector(job, starts, column),
  );
}

export function gatherRows(job: Job, part: SparseMatrix): SparseMatrix | undefined {
  const { plan, count } = planRows(job, (visit) => {
    for (let row = 0; row < part.rows; row++) visit(row, 0);
  });
  const whole = transferRows(job, plan, count, part);
  return job.rank === 0 ? whole : undefined;
}

export function scatterRows(job: Job, starts: Int32Array, whole: SparseMatrix | undefined): SparseMatrix {
  return scatter(
    job,
    whole && job.thread === 0
      ? (rank) => {
          const [first, end] = [starts[rank], starts[rank + 1]];
          const [from, to] = [whole.rowStart[first], whole.rowStart[end]];
          return {
            rows: end - first,
            columns: whole.columns,
            rowStart: whole.rowStart.subarray(first, end + 1).map((start) => start - from),
            columnIndex: whole.columnIndex.subarray(from, to),
            values: whole.values.subarray(from, to),
          };
        }
      : undefined,
  );
}

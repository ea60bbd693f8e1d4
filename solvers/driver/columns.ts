/** Turns a user's right-hand sides into blocks of real columns on the solver's ranks, and the answers back. */
import type { DenseMatrix } from "../../matrix/types.js";
import { moveVector } from "../../partition/exchange/runs.js";
import type { Job } from "../../runtime/index.js";
import type { Vectors } from "../common/types.js";
import { doubledStarts, fromRealColumns, realColumns, vectorForm } from "../prepare/real-form.js";
import type { BlockResult, ColumnBlock, Solver } from "./climb/solver.js";

export function inColumnBlocks(
  job: Job,
  solver: Solver,
  vectors: Vectors,
  work: (block: ColumnBlock, isFirst: boolean) => BlockResult,
): DenseMatrix {
  const form = vectorForm(solver.shape.complex, vectors.b);
  const [rowStarts, columnStarts] = [vectors.rowStarts, vectors.columnStarts].map((starts) =>
    form === "interleaved" ? doubledStarts(starts) : starts,
  );
  const { b, guess } = job.once(() => ({
    b: realColumns(vectors.b, form),
    guess: vectors.guess && realColumns(vectors.guess, form),
  }));

  const { starts, blockColumns } = solver;
  const x: Float64Array[] = [];
  for (let first = 0; first < b.length; first += blockColumns) {
    const moved = (columns: Float64Array[], from: Int32Array, to: Int32Array): Float64Array[] =>
      columns.slice(first, first + blockColumns).map((column) => moveVector(job, from, to, column));
    const block = {
      b: moved(b, rowStarts, starts.rowStarts),
      guess: guess && moved(guess, columnStarts, starts.columnStarts),
    };
    for (const column of solver.withBlock(job, block, (own) => work(own, first === 0))) {
      x.push(moveVector(job, starts.columnStarts, columnStarts, column));
    }
  }
  return job.once(() => fromRealColumns(x, form));
}

/** Turns a user's right-hand sides into blocks of real columns, and the answers back into a solution. */
import type { DenseMatrix } from "../../../matrix/types.js";
import type { Job } from "../../../runtime/index.js";
import { fromRoot } from "../../common/root.js";
import type { Vectors } from "../../common/types.js";
import { padded } from "../../prepare/damping.js";
import { fromRealColumns, realColumns, vectorForm } from "../../prepare/real-form.js";
import { gatherDense, scatterDense } from "../../prepare/root.js";
import type { Slab } from "../../prepare/slab.js";
import type { ColumnBlock } from "./block-solve.js";

/** More columns at once would save little more of the factor's memory traffic, and multiply the Krylov basis. */
const BLOCK_COLUMNS = 8;

/** What the real columns look like, on a rank that has a part of them. */
export interface ColumnShape {
  /** For a matrix in place. */
  readonly slab: Slab | undefined;
  /** With those that damping adds. */
  readonly rows: number;
  /** Without those that damping adds. */
  readonly unknowns: number;
  readonly complex: boolean;
}

export type BlockWork = (block: ColumnBlock) => Float64Array[] | undefined;

/** The solution lies as `vectors` do: in place, or whole on rank 0. */
export function inColumnBlocks(
  job: Job,
  shape: ColumnShape,
  vectors: Vectors | undefined,
  work: BlockWork,
): DenseMatrix | undefined {
  const { slab } = shape;
  if (!slab || vectors?.inPlace) return whereTheyLie(job, shape, vectors, work);
  const b = scatterDense(job, slab.rowStarts, vectors?.b);
  const hasGuess = fromRoot(job, () => vectors!.guess !== undefined);
  const guess = hasGuess ? scatterDense(job, slab.halo.starts, vectors?.guess) : undefined;
  return gatherDense(job, slab.halo.starts, whereTheyLie(job, shape, { b, guess }, work)!);
}

/** For vectors that lie as the matrix does. */
function whereTheyLie(
  job: Job,
  { rows, unknowns, complex }: ColumnShape,
  vectors: Vectors | undefined,
  work: BlockWork,
): DenseMatrix | undefined {
  const real =
    vectors &&
    job.once(() => {
      const { b, guess } = vectors;
      const form = vectorForm(complex, b);
      const columns = realColumns(b, form).map((column) => padded(column, rows));
      return { form, b: columns, guess: guess && realColumns(guess, form) };
    });
  const { total, hasGuess } = fromRoot(job, () => ({ total: real!.b.length, hasGuess: real!.guess !== undefined }));
  const x: Float64Array[] = [];
  for (let first = 0; first < total; first += BLOCK_COLUMNS) {
    const end = Math.min(total, first + BLOCK_COLUMNS);
    const [b, guess] = [real?.b.slice(first, end), real?.guess?.slice(first, end)];
    const answers = work({ count: end - first, b, guess, hasGuess, isFirst: first === 0 }) ?? [];
    for (const column of answers) x.push(column.subarray(0, unknowns));
  }
  return real && job.once(() => fromRealColumns(x, real.form));
}

/** Brings a user's vectors to all ranks, a few real columns at a time, and the results back to rank 0. */
import { InputError } from "../../../matrix/errors.js";
import { sharedFloat64 } from "../../../matrix/shared.js";
import { largestMagnitude } from "../../../matrix/sparse.js";
import type { DenseMatrix } from "../../../matrix/types.js";
import type { Job } from "../../../runtime/index.js";
import { orRefuse } from "../../common/refusal.js";
import { onRoot } from "../../common/root.js";
import type { Vectors } from "../../common/types.js";
import { withColumns } from "../../dense/columns.js";
import { columnOf } from "../../distributed/vector.js";
import { fromRealColumns, realColumns, vectorForm } from "../../prepare/real-form.js";
import { normalizer } from "../../prepare/residual.js";
import type { Task } from "./attempt.js";
import type { DenseGiven } from "./given.js";

/** A product from entries costs about the same for this many columns as for one. */
const BLOCK_COLUMNS = 32;
/** The Krylov basis is many vectors, so each is kept to about this many words. */
const BLOCK_WORDS = 2 ** 20;
/** Below it, a double has fewer digits. */
const SMALLEST_NORMAL = 2 ** -1022;

function scale(from: Float64Array, factor: number, to: Float64Array): void {
  for (let i = 0; i < from.length; i++) to[i] = factor * from[i];
}

/**
 * Each column is scaled to about 1 by a power of two, so that no inner product overflows. `work` says whether it has
 * checked its x, which must then lose no digits on the way back.
 */
export function inBlocks(
  job: Job,
  { source: { size }, complex }: DenseGiven,
  vectors: Vectors | undefined,
  work: (task: Task) => { isChecked: boolean } | void,
): DenseMatrix | undefined {
  const { form, b, guess } = job.broadcast(
    onRoot(job, () => {
      const form = vectorForm(complex, vectors!.b);
      return { form, b: realColumns(vectors!.b, form), guess: vectors!.guess && realColumns(vectors!.guess, form) };
    }),
  );
  const all = onRoot(job, () => sharedFloat64(size * b.length));
  const resultOf = (c: number): Float64Array => all!.subarray(c * size, (c + 1) * size);
  const width = Math.min(BLOCK_COLUMNS, Math.ceil(BLOCK_WORDS / size));
  for (let first = 0; first < b.length; first += width) {
    withColumns(job, size, Math.min(width, b.length - first), 2, ([rhs, x]) => {
      const factors = job.once(() => b.slice(first, first + width).map(normalizer));
      job.forEach("scatter", rhs.columns, (c) => {
        scale(b[first + c], factors[c], columnOf(job, rhs, c));
        if (guess) scale(guess[first + c], factors[c], columnOf(job, x, c));
      });
      const isChecked = work({ b: rhs, x, hasGuess: guess !== undefined, isFirst: first === 0 })?.isChecked;
      const scaleBack = (factor: number, c: number): void => {
        const largest = largestMagnitude(columnOf(job, x, c));
        const hasVanished = isChecked && largest > 0 && largest / factor < SMALLEST_NORMAL;
        if (hasVanished || !(largest / factor < Infinity)) {
          throw new InputError("the result is past the limit of a double. Scale the matrix or the vectors");
        }
        scale(columnOf(job, x, c), 1 / factor, resultOf(first + c));
      };
      orRefuse(job, () => factors.forEach(scaleBack));
    });
  }
  return onRoot(job, () =>
    fromRealColumns(
      b.map((_, c) => resultOf(c)),
      form,
    ),
  );
}

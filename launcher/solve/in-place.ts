/** The parts of `spandrel solve` in which every rank makes, or hands over, its own rows of a model problem. */
import { savePieces } from "../../matrix/files/save.js";
import { openProblem } from "../../matrix/gallery/index.js";
import { randomNormal } from "../../matrix/random.js";
import type { DenseMatrix } from "../../matrix/types.js";
import type { Job } from "../../runtime/index.js";
import type { Monitor } from "../../solvers/common/monitor.js";
import { refusalOf, shareRefusal, type Refusal } from "../../solvers/common/refusal.js";
import { checkMethod } from "../../solvers/driver/methods/inputs.js";
import { inPlace } from "../../solvers/prepare/given-matrix.js";
import type { Given } from "../../solvers/prepare/given.js";
import { scatterDense } from "../../solvers/prepare/root.js";
import { evenStarts } from "../../solvers/prepare/row-blocks.js";
import { orRefuseAnywhere } from "../../solvers/prepare/shared-refusal.js";
import type { Slab } from "../../solvers/prepare/slab.js";
import { RANDOM_RHS_SEED, readHints, type ReadVectors, type SolveRequest } from "./inputs.js";

const ROWS_A_PIECE = 2 ** 16;

/** `onRoot` runs its work where the files are, and gives its value to rank 0. */
export async function buildInPlace(
  monitor: Monitor,
  request: SolveRequest,
  onRoot: <T>(work: () => Promise<T>) => Promise<T | undefined>,
): Promise<Given> {
  const { job } = monitor;
  const problem = openProblem(request.matrix);
  const shape = { rows: problem.rows, columns: problem.columns, complex: false };
  checkMethod(request.matrix, shape, request);
  const hints = await onRoot(() => readHints(request, shape));
  return monitor.time("read", () => {
    const [rowStarts, starts] = [evenStarts(shape.rows, job.ranks), evenStarts(shape.columns, job.ranks)];
    const ownOf = (starts: Int32Array): { first: number; end: number } => ({
      first: starts[job.rank],
      end: starts[job.rank + 1],
    });
    const matrix = orRefuseAnywhere(job, () =>
      job.trace.span("build rows", () => problem.buildRows(ownOf(rowStarts)), "divided"),
    );
    const coordinates =
      request.coords === undefined
        ? job.once(() => problem.buildCoordinates(ownOf(starts)))
        : scatterDense(job, starts, hints?.coordinates);
    const nearNull = request.nearNull === undefined ? undefined : scatterDense(job, starts, hints?.nearNull);
    return inPlace(job, { matrix, coordinates, nearNull }, shape.rows);
  });
}

/** This rank's rows of the seeded right-hand side. */
export function randomInPlace(monitor: Monitor, { rowStarts, matrix: { rows } }: Slab): ReadVectors {
  const { job } = monitor;
  const values = monitor.time("read", () => job.once(() => randomNormal(rows, RANDOM_RHS_SEED, rowStarts[job.rank])));
  return { b: { rows, columns: 1, values }, inPlace: true, rightHandSides: 1, rhsSource: "random" };
}

/** Brings a vector in runs to rank 0, a piece at a time. Every thread of every rank takes all pieces. */
function* piecesOf(job: Job, starts: Int32Array, own: Float64Array): Generator<Float64Array | undefined> {
  for (let rank = 0; rank < job.ranks; rank++) {
    for (let first = 0; first < starts[rank + 1] - starts[rank]; first += ROWS_A_PIECE) {
      const values = new Array<Float64Array | undefined>(job.ranks).fill(undefined);
      if (rank === job.rank) values[0] = own.subarray(first, first + ROWS_A_PIECE);
      yield job.allToAll(values)[rank];
    }
  }
}

/** Writes what `saveColumns` would of the whole of one real column. */
export async function writeInPieces(
  monitor: Monitor,
  path: string,
  { halo: { starts } }: Slab,
  x: DenseMatrix,
): Promise<void> {
  const { job, seconds } = monitor;
  monitor.progress({ phase: "write" });
  job.trace.phase("write");
  const started = performance.now();
  const pieces = piecesOf(job, starts, x.values);
  let refusal: Refusal | undefined;
  if (job.rank === 0 && job.thread === 0) {
    // A loop that breaks off would close the generator itself.
    const lent = { [Symbol.iterator]: () => ({ next: () => pieces.next() }) } as Iterable<Float64Array>;
    await savePieces(path, starts[job.ranks], lent).catch((error: unknown) => (refusal = refusalOf(error)));
  }
  // Also where the writing ended early, since the others go on.
  while (!pieces.next().done);
  seconds.write += (performance.now() - started) / 1000;
  shareRefusal(job, refusal);
}

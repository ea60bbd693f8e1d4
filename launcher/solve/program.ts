/** What the threads of `spandrel solve` run. Rank 0 reads and writes the files. */
import { stat } from "node:fs/promises";
import { checkWritable } from "../../matrix/io/output-file.js";
import { together } from "../../matrix/io/publish.js";
import type { DenseMatrix } from "../../matrix/types.js";
import type { Job } from "../../runtime/index.js";
import { Monitor } from "../../solvers/common/monitor.js";
import { refusalOf, shareRefusal, type Refusal } from "../../solvers/common/refusal.js";
import { isSolved, type Accuracy, type Seconds } from "../../solvers/common/report.js";
import { onRoot } from "../../solvers/common/root.js";
import type { DenseGiven } from "../../solvers/driver/dense/given.js";
import { openSolver } from "../../solvers/driver/open.js";
import type { JobReport, Solver } from "../../solvers/driver/solver.js";
import type { Given } from "../../solvers/prepare/given.js";
import type { Slab } from "../../solvers/prepare/slab.js";
import { isStoredFile } from "../../solvers/store/format.js";
import { HeadStart } from "./head-start.js";
import { checkFitsSavedFactor, readGiven, readVectors, type InputFacts, type SolveRequest } from "./inputs.js";

export type SolveResult = { readonly refusal: Refusal } | { readonly report: JobReport & Accuracy & InputFacts };

const inPlace = (): Promise<typeof import("./in-place.js")> => import("./in-place.js");

/** Runs `work` on thread 0 of rank 0. That rank gets its value, and all ranks learn of bad input. */
async function withFiles<T>(
  { job, seconds }: Monitor,
  phase: keyof Seconds,
  work: () => Promise<T>,
  meanwhile?: () => Promise<void>,
): Promise<T | undefined> {
  let value: T | undefined;
  let refusal: Refusal | undefined;
  job.trace.phase(phase);
  if (job.rank === 0 && job.thread === 0) {
    const started = performance.now();
    job.notify({ phase });
    try {
      value = await work();
    } catch (error) {
      refusal = refusalOf(error);
    }
    seconds[phase] += (performance.now() - started) / 1000;
  } else {
    await meanwhile?.();
  }
  shareRefusal(job, refusal);
  return onRoot(job, () => value);
}

/** What comes of reading a matrix, beside the matrix. */
interface Extras {
  readonly rhs?: DenseMatrix;
  readonly warnings?: readonly string[];
}

/** Undefined for a matrix that the ranks build in place. */
async function readWhole(
  job: Job,
  request: SolveRequest,
): Promise<({ given: Given | DenseGiven } & Extras) | undefined> {
  const input = await (await import("./dense-input.js")).readDenseInput(request);
  if ("given" in input) return input;
  if (job.ranks > 1 && /^gallery:/i.test(request.matrix)) return undefined;
  return { ...(await readGiven(request, input.sparse)), warnings: input.warnings };
}

/** The extras are on rank 0. */
async function openOrLoad(monitor: Monitor, request: SolveRequest): Promise<{ solver: Solver } & Extras> {
  const { job } = monitor;
  const glance = await withFiles(monitor, "read", async () => {
    for (const path of [request.out, request.saveFactor]) if (path !== undefined) await checkWritable(path);
    const bytes = (await stat(request.matrix).catch(() => undefined))?.size ?? 0;
    return { isSaved: await isStoredFile(request.matrix), bytes };
  });
  const { isSaved, bytes } = job.broadcast(glance);
  if (isSaved) {
    checkFitsSavedFactor(request);
    const { loadSolver } = await import("../../solvers/driver/load.js");
    return { solver: await loadSolver(monitor, request.matrix) };
  }
  const headStart = new HeadStart(job, bytes);
  const read = (): ReturnType<typeof readWhole> => headStart.beside(() => readWhole(job, request));
  const system = await withFiles(monitor, "read", read, () => headStart.use(request));
  headStart.release();
  if (job.broadcast(system === undefined)) {
    const { buildInPlace } = await inPlace();
    const given = await buildInPlace(monitor, request, (work) => withFiles(monitor, "read", work));
    return { solver: await openSolver(monitor, given, request) };
  }
  return { solver: await openSolver(monitor, system?.given, request), rhs: system?.rhs, warnings: system?.warnings };
}

/** With a `slab`, every rank has its own rows of x. */
async function writeOutputs(
  monitor: Monitor,
  { out, saveFactor }: SolveRequest,
  solver: Solver,
  { x, slab }: { x?: DenseMatrix; slab?: Slab },
): Promise<void> {
  if (out === undefined && saveFactor === undefined) return;
  const refusal = await together(async () => {
    // The solution comes last, since it may go down a pipe, and that cannot be taken back.
    if (saveFactor !== undefined) await solver.save(monitor, saveFactor);
    if (out === undefined) return;
    if (slab) await (await inPlace()).writeInPieces(monitor, out, slab, x!);
    else
      await withFiles(monitor, "write", async () => (await import("../../matrix/files/save.js")).saveColumns(out, x!));
  }).then(() => undefined, refusalOf);
  shareRefusal(monitor.job, refusal);
}

async function solveOrThrow(job: Job, request: SolveRequest): Promise<SolveResult | undefined> {
  const monitor = new Monitor(job);
  const { solver, rhs: own, warnings: ofInput = [] } = await openOrLoad(monitor, request);
  // Vectors that come from a file are whole on rank 0, and then so is the solution.
  const slab = request.rhs === undefined && request.guess === undefined ? solver.slab : undefined;
  const vectors = slab
    ? (await inPlace()).randomInPlace(monitor, slab)
    : await withFiles(monitor, "read", () => readVectors(request, solver.shape, own));
  const { x, accuracy, warnings } = solver.solve(monitor, vectors, request);
  if (isSolved(accuracy.status)) await writeOutputs(monitor, request, solver, { x, slab });
  if (job.rank > 0 || !vectors) return undefined;
  const facts = { nonzeros: solver.nonzeros, rightHandSides: vectors.rightHandSides, rhsSource: vectors.rhsSource };
  return { report: { ...accuracy, ...facts, ...solver.report(monitor, [...ofInput, ...warnings]) } };
}

export default function solveFiles(job: Job, request: SolveRequest): Promise<SolveResult | undefined> {
  return solveOrThrow(job, request).catch((error: unknown) => ({ refusal: refusalOf(error) }));
}

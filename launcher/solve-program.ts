/** What the threads of `spandrel solve` run. Rank 0 reads and writes the files. */
import { randomNormal } from "../matrix/random.js";
import { readCoordinates, readDense, readSystem } from "../matrix/read.js";
import type { DenseMatrix, SparseMatrix } from "../matrix/types.js";
import { checkWritable, writeDense } from "../matrix/write.js";
import type { Job } from "../runtime/index.js";
import { checkCoordinates, checkGuess, checkMatrix, checkRightHandSide } from "../solvers/inputs.js";
import { Monitor, onRoot } from "../solvers/monitor.js";
import type { IterationOptions, MethodOptions } from "../solvers/options.js";
import { refusalOf, shareRefusal, type Refusal } from "../solvers/refusal.js";
import { isSolved, type Accuracy, type Seconds } from "../solvers/report.js";
import { Session } from "../solvers/session.js";
import type { JobReport } from "../solvers/solver.js";

const RANDOM_RHS_SEED = 1;

export interface SolveRequest extends MethodOptions, IterationOptions {
  readonly matrix: string;
  readonly rhs?: string;
  readonly guess?: string;
  readonly coords?: string;
  readonly out?: string;
}

/** What the command adds to a report. */
export interface InputFacts {
  readonly nonzeros: number;
  readonly rightHandSides: number;
  /** "given" by `--rhs`, the matrix "file"'s own, or "random". */
  readonly rhs: "given" | "file" | "random";
}

export type SolveResult = { readonly refusal: Refusal } | { readonly report: JobReport & Accuracy & InputFacts };

interface Problem {
  readonly matrix: SparseMatrix;
  readonly coordinates?: DenseMatrix;
  readonly b: DenseMatrix;
  readonly guess?: DenseMatrix;
  readonly facts: InputFacts;
}

async function readProblem(request: SolveRequest): Promise<Problem> {
  if (request.out !== undefined) await checkWritable(request.out);
  const system = await readSystem(request.matrix);
  const { matrix } = system;
  const shape = checkMatrix(request.matrix, matrix, request);
  const read = async (path: string | undefined, rows: number): Promise<DenseMatrix | undefined> =>
    path === undefined ? undefined : readDense(path, rows);

  const given = await read(request.rhs, shape.rows);
  const b = given ?? system.rhs ?? { rows: shape.rows, columns: 1, values: randomNormal(shape.rows, RANDOM_RHS_SEED) };
  checkRightHandSide(request.rhs ?? request.matrix, b, shape);
  const guess = await read(request.guess, shape.columns);
  if (guess) checkGuess(request.guess!, guess, b, shape);
  const coordinates =
    request.coords === undefined ? system.coordinates : await readCoordinates(request.coords, shape.columns);
  if (coordinates) checkCoordinates(request.coords ?? request.matrix, coordinates, shape);

  const rhs = given ? "given" : system.rhs ? "file" : "random";
  return { matrix, coordinates, b, guess, facts: { nonzeros: matrix.values.length, rightHandSides: b.columns, rhs } };
}

/** Runs `work` on thread 0 of rank 0. That rank gets its value, and all ranks learn of bad input. */
async function withFiles<T>(
  { job, seconds }: Monitor,
  phase: keyof Seconds,
  work: () => Promise<T>,
): Promise<T | undefined> {
  let value: T | undefined;
  let refusal: Refusal | undefined;
  if (job.rank === 0 && job.thread === 0) {
    const started = performance.now();
    job.notify({ phase });
    try {
      value = await work();
    } catch (error) {
      refusal = refusalOf(error);
    }
    seconds[phase] += (performance.now() - started) / 1000;
  }
  shareRefusal(job, refusal);
  return onRoot(job, () => value);
}

async function solveOrThrow(job: Job, request: SolveRequest): Promise<SolveResult | undefined> {
  const monitor = new Monitor(job);
  const problem = await withFiles(monitor, "read", () => readProblem(request));
  const session = await Session.open(monitor, problem, request);
  const { x, accuracy, warnings } = session.solve(monitor, problem, request);
  if (request.out !== undefined && isSolved(accuracy.status)) {
    await withFiles(monitor, "write", () => writeDense(request.out!, x!));
  }
  return problem && { report: { ...accuracy, ...problem.facts, ...session.report(monitor, warnings) } };
}

export default function solveFiles(job: Job, request: SolveRequest): Promise<SolveResult | undefined> {
  return solveOrThrow(job, request).catch((error: unknown) => ({ refusal: refusalOf(error) }));
}

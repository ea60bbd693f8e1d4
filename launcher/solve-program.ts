/** What the threads of `spandrel solve` run. Rank 0 reads and writes the files. */
import { InputError } from "../matrix/errors.js";
import { randomNormal } from "../matrix/random.js";
import { readCoordinates, readDense, readSystem } from "../matrix/read.js";
import type { DenseMatrix, SparseMatrix } from "../matrix/types.js";
import { checkWritable, writeDense } from "../matrix/write.js";
import type { Job } from "../runtime/index.js";
import { checkCoordinates, checkGuess, checkMatrix, checkRightHandSide } from "../solvers/inputs.js";
import { Monitor, onRoot } from "../solvers/monitor.js";
import type { IterationOptions, MethodOptions } from "../solvers/options.js";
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

export type SolveResult = { readonly refusal: string } | { readonly report: JobReport & Accuracy & InputFacts };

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
): Promise<{ value?: T; refusal?: string }> {
  let value: T | undefined;
  let refusal: string | undefined;
  if (job.rank === 0 && job.thread === 0) {
    const started = performance.now();
    job.notify({ phase });
    try {
      value = await work();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refusal = error.message;
    }
    seconds[phase] += (performance.now() - started) / 1000;
  }
  return { value: onRoot(job, () => value), refusal: job.broadcast({ refusal }).refusal };
}

export default async function solveFiles(job: Job, request: SolveRequest): Promise<SolveResult | undefined> {
  const monitor = new Monitor(job);
  const { value: problem, refusal } = await withFiles(monitor, "read", () => readProblem(request));
  if (refusal !== undefined) return { refusal };

  const session = await Session.open(monitor, problem, request);
  const { x, accuracy, warnings } = session.solve(monitor, problem, request);
  if (request.out !== undefined && isSolved(accuracy.status)) {
    const written = await withFiles(monitor, "write", () => writeDense(request.out!, x!));
    if (written.refusal !== undefined) return { refusal: written.refusal };
  }
  return problem && { report: { ...accuracy, ...problem.facts, ...session.report(monitor, warnings) } };
}

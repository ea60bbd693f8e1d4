/** What the threads run for the library: a function for each verb. Factors stay here between calls. */
import type { DenseMatrix, SparseMatrix } from "../matrix/types.js";
import type { Job } from "../runtime/index.js";
import type { IterationOptions, SolverOptions } from "../solvers/common/api.js";
import { Cancelled, Monitor } from "../solvers/common/monitor.js";
import { refusalOf, type Refusal } from "../solvers/common/refusal.js";
import type { Accuracy } from "../solvers/common/report.js";
import type { Vectors } from "../solvers/common/types.js";
import type { DenseGiven } from "../solvers/driver/dense/given.js";
import type { Shape } from "../solvers/driver/methods/inputs.js";
import { openSolver } from "../solvers/driver/open.js";
import type { JobReport, Solver } from "../solvers/driver/solver.js";
import type { Given } from "../solvers/prepare/given.js";

/** Known on every rank. */
export interface Call {
  readonly factor: number;
  readonly options: SolverOptions & IterationOptions;
  readonly cancellable: boolean;
}

/** Known on rank 0. The caller cancels by setting the flag. */
export interface Payload<T> {
  readonly data: T;
  readonly cancel?: Int32Array;
}

export interface Solved {
  readonly x?: DenseMatrix;
  readonly report: JobReport & Accuracy;
}

export type Outcome<R> = { readonly value: R } | { readonly refusal: Refusal };

/** It returns undefined where it was cancelled. */
export type Verb<T, R> = (job: Job, call: Call, payload?: Payload<T>) => Promise<Outcome<R> | undefined>;

const sessions = new Map<number, Solver>();

function verb<T, R>(work: (monitor: Monitor, call: Call, data: T | undefined) => R | Promise<R>): Verb<T, R> {
  return async (job, call, payload) => {
    const isCancelled = call.cancellable ? (): boolean => Atomics.load(payload!.cancel!, 0) !== 0 : undefined;
    try {
      return { value: await work(new Monitor(job, isCancelled), call, payload?.data) };
    } catch (error) {
      return error instanceof Cancelled ? undefined : { refusal: refusalOf(error) };
    }
  };
}

async function open(monitor: Monitor, call: Call, given: Given | DenseGiven | undefined): Promise<Solver> {
  const session = await openSolver(monitor, given, call.options);
  sessions.set(call.factor, session);
  return session;
}

function solveWith(session: Solver, monitor: Monitor, call: Call, vectors: Vectors | undefined): Solved {
  const { x, accuracy, warnings } = session.solve(monitor, vectors, call.options);
  return { x, report: { ...accuracy, ...session.report(monitor, warnings) } };
}

export const factorize = verb(async (monitor, call, given?: Given | DenseGiven): Promise<JobReport> => {
  const session = await open(monitor, call, given);
  session.factorize(monitor);
  return session.report(monitor);
});

export const factorizeAndSolve = verb(
  async (monitor, call, problem?: (Given | DenseGiven) & Vectors): Promise<Solved> =>
    solveWith(await open(monitor, call, problem), monitor, call, problem),
);

export const load = verb(async (monitor, call, path?: string): Promise<{ shape: Shape; report: JobReport }> => {
  const { loadSolver } = await import("../solvers/driver/load.js");
  const solver = await loadSolver(monitor, monitor.job.broadcast(path));
  sessions.set(call.factor, solver);
  return { shape: solver.shape, report: solver.report(monitor) };
});

export const save = verb((monitor, call, path?: string) =>
  sessions.get(call.factor)!.save(monitor, monitor.job.broadcast(path)),
);

export const solve = verb((monitor, call, vectors?: Vectors): Solved =>
  solveWith(sessions.get(call.factor)!, monitor, call, vectors),
);

export const applyInverse = verb((monitor, call, b?: DenseMatrix) =>
  sessions.get(call.factor)!.applyInverse(monitor, b),
);

function productVerb(name: "multiply" | "multiplySquareRoot"): Verb<DenseMatrix, DenseMatrix | undefined> {
  return verb((monitor, call, x?: DenseMatrix) => sessions.get(call.factor)![name]!(monitor, x));
}

export const multiply = productVerb("multiply");
export const multiplySquareRoot = productVerb("multiplySquareRoot");

export const refactor = verb(async (monitor, call, matrix?: SparseMatrix | DenseGiven): Promise<JobReport> => {
  const session = sessions.get(call.factor)!;
  await session.refactor(monitor, matrix);
  return session.report(monitor);
});

export const logDeterminant = verb((monitor, call) => sessions.get(call.factor)!.logDeterminant(monitor));

export const close = verb(({ job }, call): void => {
  sessions.get(call.factor)?.release(job);
  sessions.delete(call.factor);
});

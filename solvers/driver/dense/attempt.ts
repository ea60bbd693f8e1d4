/** All that is done with one factor on one block of right-hand sides: iterate, check, and even out the equations. */
import type { Job } from "../../../runtime/index.js";
import { columnNorm } from "../../blocks/measures.js";
import { scaleRows } from "../../blocks/operations.js";
import { workspaceOf } from "../../blocks/workspace.js";
import type { Monitor } from "../../common/monitor.js";
import { fillRandom, FirstSeed, withColumns } from "../../dense/columns.js";
import type { Columns } from "../../dense/method.js";
import type { DenseOperator } from "../../dense/operator.js";
import { cg } from "../../krylov/cg.js";
import { gmres } from "../../krylov/gmres.js";
import { iterate, OUTCOMES, type Iteration, type IterationGoal } from "../../krylov/iterate.js";
import { uncertaintyOf } from "../../krylov/refine.js";
import type { KrylovMethod, Problem, Scalars } from "../../krylov/space.js";
import { SETTLED_CHANGE } from "../verdict/acceptance.js";
import { checkAnswer, type Verdict } from "./check.js";
import type { EvenedRung, Rung } from "./ladder.js";
import { WholeSpace } from "./space.js";

const LONGEST_STALL = 20;
/** For the first three digits of a correction. */
const CHECK_ITERATIONS = 100;

export interface Task {
  readonly b: Columns;
  /** The guess, if `hasGuess`, and then the solution. */
  readonly x: Columns;
  readonly hasGuess: boolean;
  /** Whether these are the first columns of a solve. */
  readonly isFirst: boolean;
}

export type Goal = Pick<IterationGoal, "rtol" | "maxIterations" | "patience"> & {
  /** The iterations so far, of `maxIterations`. */
  readonly done: number;
};

export interface Attempt extends Verdict, Iteration {}

function withProblem<T>(
  job: Job,
  a: DenseOperator,
  { factor, step }: Rung,
  b: Columns,
  work: (problem: Problem<Columns>, method: KrylovMethod) => T,
): T {
  const space = new WholeSpace(job, b.rows, b.columns);
  const problem: Problem<Columns> = {
    solutions: space,
    residuals: space,
    multiply: (from, to) => a.multiply(job, "N", from, to),
    precondition: (from, to) => factor.applyInverse(job, from, to),
  };
  try {
    return work(problem, step.krylov === "cg" ? cg : gmres);
  } finally {
    space.release();
  }
}

function improve(monitor: Monitor, a: DenseOperator, rung: Rung, { b, x, hasGuess }: Task, goal: Goal): Iteration {
  const { rtol, maxIterations, patience, done } = goal;
  const iterationGoal: IterationGoal = {
    rtol,
    maxIterations: maxIterations - done,
    patience,
    longestStall: LONGEST_STALL,
    grace: 0,
    onIteration: (iteration, residual) => monitor.progress({ phase: "solve", iteration: done + iteration, residual }),
  };
  return withProblem(monitor.job, a, rung, b, (problem, method) => {
    const guess = hasGuess ? problem.solutions.create() : undefined;
    if (guess) problem.solutions.combine(guess, 0, [1], [x]);
    return iterate(method, problem, { b, x, guess }, iterationGoal);
  });
}

/** Unknown where a random right-hand side has no solution: a huge x in the null space makes any correction look small. */
function uncertainties(monitor: Monitor, a: DenseOperator, rung: Rung, answer: { b: Columns; x: Columns }): Scalars {
  const limits = { maxIterations: CHECK_ITERATIONS, patience: Infinity, longestStall: LONGEST_STALL, grace: 0 };
  const goal = { ...limits, onIteration: () => monitor.checkCancelled() };
  return withProblem(monitor.job, a, rung, answer.b, (problem, method) => {
    const [b, x] = [problem.residuals.create(), problem.solutions.create()];
    fillRandom(monitor.job, b, FirstSeed.check);
    const isRegular = iterate(method, problem, { b, x }, { ...goal, rtol: SETTLED_CHANGE }).stop === "converged";
    return isRegular ? uncertaintyOf(method, problem, answer, goal) : new Float64Array(b.columns).fill(Infinity);
  });
}

/** A later block of a solve does not hide the failure of an earlier. */
function record({ step }: Rung, { status, stop, iterations }: Attempt, { isFirst }: Task): void {
  const hasFailed = !isFirst && step.outcome !== "factored" && step.outcome !== "solved";
  if (!hasFailed) step.outcome = status ? "solved" : OUTCOMES[stop];
  step.iterations = Math.max(iterations, isFirst ? 0 : step.iterations);
}

export function attempt(monitor: Monitor, a: DenseOperator, rung: Rung, task: Task, goal: Goal): Attempt {
  const result = monitor.time("solve", () => ({
    ...improve(monitor, a, rung, task, goal),
    ...checkAnswer(monitor.job, a, task.b, task.x, goal.rtol, () => uncertainties(monitor, a, rung, task)),
  }));
  record(rung, result, task);
  return result;
}

/**
 * A few heavy equations, such as boundary conditions by penalty, can satisfy rtol alone. This solves again, with weights
 * under which all equations count. The task's x is replaced only by an answer that is accepted.
 */
export function attemptEvenly(monitor: Monitor, a: DenseOperator, rung: EvenedRung, task: Task, goal: Goal): Attempt {
  const { job } = monitor;
  const workspace = workspaceOf(job);
  const solveWeighted = ([b, x]: Columns[]): Attempt => {
    // No weight is below 1, so a weighted residual within this share of rtol has the plain one within rtol.
    const share = job.once(() => {
      workspace.kernels.copy("N", task.b, b);
      scaleRows(workspace, b, rung.weights);
      const ofColumn = (_: unknown, c: number): number => columnNorm(job, task.b, c) / columnNorm(job, b, c) || 1;
      return Math.min(...Array.from({ length: b.columns }, ofColumn));
    });
    const rtol = Math.max(Number.EPSILON, share * goal.rtol);
    const iteration = improve(monitor, rung.a, rung, { ...task, b, x, hasGuess: false }, { ...goal, rtol });
    const verdict = checkAnswer(job, a, task.b, x, goal.rtol, () => uncertainties(monitor, rung.a, rung, { b, x }));
    if (verdict.status) job.once(() => workspace.kernels.copy("N", x, task.x));
    return { ...iteration, ...verdict };
  };
  const result = monitor.time("solve", () => withColumns(job, task.b.rows, task.b.columns, 2, solveWeighted));
  record(rung, result, task);
  return result;
}

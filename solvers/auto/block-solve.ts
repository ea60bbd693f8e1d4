/** Uses one factor on a block of right-hand sides, which rank 0 has whole. */
import { sharedFloat64 } from "../../matrix/shared.js";
import type { Job } from "../../runtime/index.js";
import type { Vector } from "../distributed/vector.js";
import { gmres } from "../krylov/gmres.js";
import { iterate, type IterationGoal, type Stop } from "../krylov/iterate.js";
import type { Problem } from "../krylov/space.js";
import { Cancelled, onRoot } from "../monitor.js";
import { normalizer } from "../residual.js";
import { permuted } from "../spand/balance.js";
import type { Factor, Operator, System } from "../system.js";

export interface Factored {
  readonly system: System;
  readonly factor: Factor;
  readonly unknowns: number;
}

export interface ColumnBlock {
  readonly count: number;
  /** Whether it is the first of its solve. */
  readonly isFirst: boolean;
  readonly hasGuess: boolean;
  readonly isWeighted?: boolean;
  /** On rank 0. */
  readonly b?: readonly Float64Array[];
  readonly guess?: readonly Float64Array[];
  /** For each equation. */
  readonly weights?: readonly Float64Array[];
}

function dividedBy(values: Float64Array, divisors: Float64Array): Float64Array {
  const result = sharedFloat64(values.length);
  for (let i = 0; i < values.length; i++) result[i] = values[i] / divisors[i];
  return result;
}

/** Runs `work` from distributed right-hand sides to distributed solutions, and returns those on rank 0. */
function distributed(
  job: Job,
  { system, factor, unknowns }: Factored,
  { count, hasGuess, b, guess }: ColumnBlock,
  work: (operator: Operator, vectors: { b: Vector; x: Vector; guess?: Vector }) => void,
): Float64Array[] | undefined {
  const { rowOrder, solutionScale } = system;
  const root = onRoot(job, () => ({
    // Inner products would overflow or vanish for a right-hand side far from 1.
    scales: b!.map(normalizer),
    b: b!.map((column) => permuted(column, rowOrder)),
    guess: solutionScale ? guess?.map((column) => dividedBy(column, solutionScale)) : guess,
    x: b!.map(() => sharedFloat64(unknowns)),
  }));
  const operator = system.operator(job, factor, count);
  const { solutions, residuals } = operator;
  const releaseAll = (): void => [solutions, residuals].forEach((space) => space.releaseAll());
  const vectors = {
    b: residuals.scatter(root?.b, root?.scales),
    guess: hasGuess ? solutions.scatter(root?.guess, root?.scales) : undefined,
    x: solutions.create(),
  };
  try {
    work(operator, vectors);
  } catch (error) {
    if (error instanceof Cancelled) releaseAll();
    throw error;
  }
  solutions.gather(vectors.x, root?.x, root?.scales);
  releaseAll();
  onRoot(job, () => root!.x.forEach((x) => solutionScale?.forEach((scale, i) => (x[i] *= scale))));
  return root?.x;
}

export function applyToBlock(job: Job, factored: Factored, block: ColumnBlock): Float64Array[] | undefined {
  return distributed(job, factored, block, (operator, { b, x }) => operator.applyInverse(b, x));
}

/** W A, which is no longer symmetric, with its preconditioner. */
function weighted(operator: Operator, weights: Vector): Problem<Vector> {
  const { solutions, residuals } = operator;
  const plain = residuals.create();
  return {
    solutions,
    residuals,
    multiply(x, y) {
      operator.multiply(x, y);
      residuals.weigh(y, "times", weights, y);
    },
    precondition(y, x) {
      residuals.weigh(y, "over", weights, plain);
      operator.precondition(plain, x);
    },
  };
}

export function solveBlock(
  job: Job,
  factored: Factored,
  block: ColumnBlock,
  goal: IterationGoal,
): { x?: Float64Array[]; iterations: number; stop: Stop } {
  let result!: { iterations: number; stop: Stop };
  const { krylov, rowOrder } = factored.system;
  const x = distributed(job, factored, block, (operator, vectors) => {
    if (!block.isWeighted) return void (result = iterate(krylov, operator, vectors, goal));
    const whole = onRoot(job, () => block.weights!.map((column) => permuted(column, rowOrder)));
    const weights = operator.residuals.scatter(whole, undefined);
    operator.residuals.weigh(vectors.b, "times", weights, vectors.b);
    result = iterate(gmres, weighted(operator, weights), vectors, goal);
  });
  return { x, ...result };
}

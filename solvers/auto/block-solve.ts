/** Uses one factor on a block of right-hand sides, which lie as the rows of the given matrix do. */
import { sharedFloat64 } from "../../matrix/shared.js";
import { alone } from "../../partition/exchange/team.js";
import type { Job } from "../../runtime/index.js";
import type { Vector } from "../distributed/vector.js";
import type { GivenMatrix } from "../in-place/given-matrix.js";
import { gatherVector, scatterVector } from "../in-place/root.js";
import { gmres } from "../krylov/gmres.js";
import { iterate, type Iteration, type IterationGoal } from "../krylov/iterate.js";
import type { Problem } from "../krylov/space.js";
import { Cancelled } from "../monitor.js";
import { normalizerOver } from "../residual.js";
import { permuted } from "../scaling/balance.js";
import type { Factor, Operator, System } from "../system.js";

export interface Factored {
  readonly system: System;
  readonly factor: Factor;
  readonly matrix: GivenMatrix;
  readonly unknowns: number;
}

export interface ColumnBlock {
  readonly count: number;
  /** Whether it is the first of its solve. */
  readonly isFirst: boolean;
  readonly hasGuess: boolean;
  readonly isWeighted?: boolean;
  /** On rank 0, or for a matrix in place on every rank. */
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

function multiplyBy(values: Float64Array, factors: Float64Array): void {
  for (let i = 0; i < values.length; i++) values[i] *= factors[i];
}

type Work = (operator: Operator, vectors: { b: Vector; x: Vector; guess?: Vector; weights?: Vector }) => void;

/** Runs `work` from right-hand sides to solutions on the system's places, for a block that lies as the system expects. */
function onPlaces(
  job: Job,
  { system, factor, matrix, unknowns }: Factored,
  { count, hasGuess, isWeighted, b, guess, weights }: ColumnBlock,
  work: Work,
): Float64Array[] | undefined {
  const { rowOrder, solutionScale } = system;
  const { isInPlace, slab } = matrix;
  // Inner products would overflow or vanish for a right-hand side far from 1.
  const scales = b?.map((column) => normalizerOver(isInPlace ? job : alone(job), column));
  const given =
    b &&
    job.once(() => ({
      b: b.map((column) => permuted(column, rowOrder)),
      weights: weights?.map((column) => permuted(column, rowOrder)),
      guess: solutionScale ? guess?.map((column) => dividedBy(column, solutionScale)) : guess,
      x: b.map(() => sharedFloat64(isInPlace ? slab!.halo.own : unknowns)),
    }));
  const operator = system.operator(job, factor, count);
  const { solutions, residuals } = operator;
  const releaseAll = (): void => [solutions, residuals].forEach((space) => space.releaseAll());
  const vectors = {
    b: residuals.scatter(given?.b, scales),
    guess: hasGuess ? solutions.scatter(given?.guess, scales) : undefined,
    weights: isWeighted ? residuals.scatter(given?.weights, undefined) : undefined,
    x: solutions.create(),
  };
  try {
    work(operator, vectors);
  } catch (error) {
    if (error instanceof Cancelled) releaseAll();
    throw error;
  }
  solutions.gather(vectors.x, given?.x, scales);
  releaseAll();
  if (given && solutionScale) job.forEach("scale solution", count, (c) => multiplyBy(given.x[c], solutionScale));
  return given?.x;
}

/** Where a matrix in place had to be gathered, its vectors pass through rank 0 too. */
function distributed(job: Job, factored: Factored, block: ColumnBlock, work: Work): Float64Array[] | undefined {
  const { slab, isInPlace } = factored.matrix;
  if (!slab || isInPlace) return onPlaces(job, factored, block, work);
  const gather = (starts: Int32Array, parts?: readonly Float64Array[]): Float64Array[] | undefined => {
    const columns = parts?.map((part) => gatherVector(job, starts, part)!);
    return job.rank === 0 ? columns : undefined;
  };
  const [b, weights] = [block.b, block.weights].map((parts) => gather(slab.rowStarts, parts));
  const x = onPlaces(job, factored, { ...block, b, weights, guess: gather(slab.halo.starts, block.guess) }, work);
  return block.b!.map((_, c) => scatterVector(job, slab.halo.starts, x?.[c]));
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
): Iteration & { x?: Float64Array[] } {
  let result!: Iteration;
  const { krylov } = factored.system;
  const x = distributed(job, factored, block, (operator, vectors) => {
    const { weights } = vectors;
    if (!weights) return void (result = iterate(krylov, operator, vectors, goal));
    operator.residuals.weigh(vectors.b, "times", weights, vectors.b);
    result = iterate(gmres, weighted(operator, weights), vectors, goal);
  });
  return { x, ...result };
}

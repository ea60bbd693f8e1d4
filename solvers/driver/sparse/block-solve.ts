/** Uses one factor on a block of right-hand sides, which lie as the rows of the given matrix do. */
import { sharedFloat64 } from "../../../matrix/shared.js";
import { alone } from "../../../partition/exchange/team.js";
import type { Job } from "../../../runtime/index.js";
import { Cancelled } from "../../common/monitor.js";
import type { Vector } from "../../distributed/vector.js";
import { uncertaintyOf } from "../../krylov/refine.js";
import type { Scalars } from "../../krylov/space.js";
import type { GivenMatrix } from "../../prepare/given-matrix.js";
import { normalizerOver } from "../../prepare/residual.js";
import { gatherVector, scatterVector } from "../../prepare/root.js";
import { permuted } from "../../prepare/scaling/balance.js";
import type { Factor, Operator, System } from "../../sparse/factor/system.js";
import type { SolveGoal } from "./goals.js";
import { improve, type Improvement } from "./improve.js";
import type { NullSpace } from "./null-space.js";
import type { ProbeGoal } from "./probe.js";

export interface Factored {
  readonly system: System;
  readonly factor: Factor;
  readonly matrix: GivenMatrix;
  readonly shape: { readonly rows: number; readonly columns: number };
  /** Whether the matrix is symmetric, and the system has its rows in their order. */
  readonly isSymmetric: boolean;
  readonly isDamped: boolean;
  /** Whether the factor is that of a regularized matrix. */
  readonly isShifted: boolean;
  /** Whether QR has taken the scales of a matching. */
  readonly isMatched: boolean;
  /** Once the factor has been examined. */
  readonly nullSpace?: NullSpace;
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

function timesEach(values: Float64Array, factors: Float64Array): Float64Array {
  const result = sharedFloat64(values.length);
  result.set(values);
  multiplyBy(result, factors);
  return result;
}

export interface PlacedBlock {
  readonly b: Vector;
  readonly x: Vector;
  readonly guess?: Vector;
  readonly weights?: Vector;
}

type Work = (operator: Operator, block: PlacedBlock) => void;

/** Runs `work` from right-hand sides to solutions on the system's places, for a block that lies as the system expects. */
function onPlaces(
  job: Job,
  { system, factor, matrix, shape }: Factored,
  { count, hasGuess, isWeighted, b, guess, weights }: ColumnBlock,
  work: Work,
): Float64Array[] | undefined {
  const { rowOrder, rowWeights, solutionScale } = system;
  const { isInPlace, slab } = matrix;
  const capped = b && rowWeights ? job.once(() => b.map((column) => timesEach(column, rowWeights))) : b;
  // Inner products would overflow or vanish for a right-hand side far from 1.
  const scales = capped?.map((column) => normalizerOver(isInPlace ? job : alone(job), column));
  const given =
    b &&
    job.once(() => ({
      b: capped!.map((column) => permuted(column, rowOrder)),
      weights: weights?.map((column) => permuted(column, rowOrder)),
      guess: solutionScale ? guess?.map((column) => dividedBy(column, solutionScale)) : guess,
      x: b.map(() => sharedFloat64(isInPlace ? slab!.halo.own : shape.columns)),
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

export function solveBlock(
  job: Job,
  factored: Factored,
  block: ColumnBlock,
  goal: SolveGoal,
): Improvement & { x?: Float64Array[] } {
  let result!: Improvement;
  const x = distributed(
    job,
    factored,
    block,
    (operator, placed) => (result = improve(job, factored, operator, placed, goal)),
  );
  return { x, ...result };
}

/** For each column of the solution x of a matrix that is not tall: the length of its next correction, relative to it. */
export function uncertaintyOfBlock(
  job: Job,
  factored: Factored,
  block: ColumnBlock,
  x: Float64Array[] | undefined,
  goal: ProbeGoal,
): Scalars {
  let result!: Scalars;
  distributed(job, factored, { ...block, hasGuess: true, guess: x }, (operator, placed) => {
    operator.solutions.combine(placed.x, 0, [1], [placed.guess!]);
    result = uncertaintyOf(factored.system.krylov, operator, placed, goal);
  });
  return result;
}

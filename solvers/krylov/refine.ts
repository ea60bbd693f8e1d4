/** Iterative refinement (Wilkinson, 1963; Björck, 1987). Its corrections also tell how far x is from settled. */
import { iterate, type IterationGoal } from "./iterate.js";
import { norms, residualOf, type KrylovMethod, type Problem, type Scalars } from "./space.js";

const MOST_CORRECTIONS = 8;
/** A correction is needed only to its first digits. */
const CORRECTION_RTOL = 1e-3;

export function ratios(parts: Scalars, wholes: Scalars): Scalars {
  return parts.map((part, c) => (part === 0 ? 0 : part < Infinity ? part / wholes[c] : Infinity));
}

/** The length of the correction that a square system's residual asks for, relative to x. Infinite where unknown. */
export function uncertaintyOf<V>(
  method: KrylovMethod,
  problem: Problem<V>,
  { b, x }: { b: V; x: V },
  goal: Omit<IterationGoal, "rtol">,
): Scalars {
  const { solutions, residuals } = problem;
  const [r, correction] = [residuals.create(), solutions.create()];
  residualOf(problem, b, x, r);
  const { stop } = iterate(method, problem, { b: r, x: correction }, { ...goal, rtol: CORRECTION_RTOL });
  const changes = ratios(norms(solutions, correction), norms(solutions, x));
  residuals.release([r]);
  solutions.release([correction]);
  return stop === "converged" ? changes : changes.fill(Infinity);
}

/**
 * Corrects a least-squares solution for as long as the corrections shrink, and returns the length of the next one,
 * relative to x. CGLS cannot do that alone: where rows differ much in weight, its residual drifts from the true one.
 * `correct` takes a residual to its correction, and one of `negligible` times x is not made.
 */
export function refine<V>(
  problem: Problem<V>,
  correct: (r: V, correction: V) => void,
  { b, x }: { b: V; x: V },
  negligible: number,
): Scalars {
  const { solutions, residuals } = problem;
  const [r, correction, trial] = [residuals.create(), solutions.create(), solutions.create()];
  const lengthAt = (point: V): Scalars => {
    residualOf(problem, b, point, r);
    correct(r, correction);
    return norms(solutions, correction);
  };
  let lengths = lengthAt(x);
  const changes = (): Scalars => ratios(lengths, norms(solutions, x));
  let active = changes().map((change) => Number(change > negligible));
  for (let count = 0; count < MOST_CORRECTIONS && active.includes(1); count++) {
    solutions.combine(trial, 0, [1, active], [x, correction]);
    const next = lengthAt(trial);
    const better = active.map((flag, c) => Number(flag === 1 && next[c] < lengths[c] / 2));
    const worse = better.map((flag) => 1 - flag);
    solutions.combine(x, worse, [better], [trial]);
    // Once they are noise, the larger of two says more than the smaller.
    lengths = lengths.map((length, c) => (better[c] ? next[c] : active[c] ? Math.max(length, next[c]) : length));
    active = changes().map((change, c) => Number(better[c] === 1 && change > negligible));
  }
  const result = changes();
  residuals.release([r]);
  solutions.release([correction, trial]);
  return result;
}

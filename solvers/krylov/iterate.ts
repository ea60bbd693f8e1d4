/** Runs cycles of a Krylov method, each from the true residual, until there is a reason to stop. */
import { norms, type Method, type Problem, type Scalars } from "./space.js";

export interface IterationGoal {
  readonly method: Method;
  /** For every column, relative to its right-hand side. */
  readonly rtol: number;
  readonly maxIterations: number;
  /** Gives up once the recent rate predicts more than this many further iterations. */
  readonly patience: number;
  readonly onIteration: (iteration: number, residual: number) => void;
}

/** "stagnated": a whole cycle brought no real gain. "slow": it ran out of patience. */
export type Stop = "converged" | "limit" | "slow" | "stagnated";

const RATE_WINDOW = 8;
/** CG's residual may well rise at first. */
const FIRST_JUDGED_ITERATION = 12;
const LEAST_CYCLE_GAIN = 0.9;
/** Aims a little below rtol, so that a residual recomputed with other rounding is still within it. */
const MARGIN = 0.9;

function isTooSlow(history: readonly number[], { rtol, patience }: IterationGoal): boolean {
  if (history.length < FIRST_JUDGED_ITERATION || patience === Infinity) return false;
  const now = Math.min(...history.slice(-2));
  const gainPerIteration = Math.log(history[history.length - 1 - RATE_WINDOW] / now) / RATE_WINDOW;
  return !(Math.log(now / rtol) <= patience * gainPerIteration);
}

/** Sets x. No column ends with a larger residual than zero or the guess has. */
export function iterate<V>(
  problem: Problem<V>,
  { b, x, guess }: { b: V; x: V; guess?: V },
  goal: IterationGoal,
): { iterations: number; stop: Stop } {
  const { space } = problem;
  const [r, correction] = [space.create(), space.create()];
  const sizes = norms(space, b);
  const targets = sizes.map((size) => MARGIN * goal.rtol * size);
  const trueResidual = (candidate: V): Scalars => {
    problem.multiply(candidate, r);
    space.combine(r, -1, [1], [b]);
    return norms(space, r);
  };

  const history: number[] = [];
  let stop: Stop | undefined;
  const proceed = (estimates: Scalars): boolean => {
    history.push(Math.max(...estimates.map((norm, c) => (sizes[c] > 0 ? norm / sizes[c] : 0))));
    goal.onIteration(history.length, history[history.length - 1]);
    if (history.length >= goal.maxIterations) stop = "limit";
    else if (isTooSlow(history, goal)) stop = "slow";
    return stop === undefined;
  };

  let best = sizes;
  const takeWhereBetter = (candidate: V): Scalars => {
    const reached = trueResidual(candidate);
    const better = reached.map((norm, c) => (norm < best[c] ? 1 : 0));
    const worse = better.map((flag) => 1 - flag);
    space.combine(x, worse, [better], [candidate]);
    best = best.map((norm, c) => (better[c] ? reached[c] : norm));
    return reached;
  };

  space.combine(x, 0, [], []);
  space.combine(r, 0, [1], [b]);
  if (guess !== undefined && takeWhereBetter(guess).some((norm, c) => norm !== best[c])) trueResidual(x);
  const stuck = Array.from(best, () => false);
  const isOpen = (c: number): boolean => !(best[c] <= goal.rtol * sizes[c]);
  if (goal.maxIterations === 0) stop = "limit";
  while (stop === undefined && stuck.some((isStuck, c) => !isStuck && isOpen(c))) {
    const openTargets = targets.map((target, c) => (stuck[c] || !isOpen(c) ? Infinity : target));
    // The correction is summed apart from x, whose rounding would otherwise swallow its small steps.
    space.combine(correction, 0, [], []);
    goal.method(problem, { x: correction, r, residualNorms: best, targets: openTargets, proceed });
    space.combine(correction, 1, [1], [x]);
    const before = best;
    takeWhereBetter(correction).forEach((norm, c) => (stuck[c] ||= !(norm < LEAST_CYCLE_GAIN * before[c])));
  }
  space.release([r, correction]);
  return { iterations: history.length, stop: stuck.some((_, c) => isOpen(c)) ? (stop ?? "stagnated") : "converged" };
}

/** Preconditioned CGLS (Hestenes and Stiefel, 1952; Björck, 1996) for min |b - Ax|. It never forms A'A. */
import { negated, norms, type Cycle, type KrylovMethod, type Problem, type Scalars } from "./space.js";

function run<V>(problem: Problem<V>, { x, r, residualNorms, targets, proceed }: Cycle<V>): void {
  const { solutions, residuals } = problem;
  const [s, z, p, q] = [solutions.create(), solutions.create(), solutions.create(), residuals.create()];
  const active = Array.from(residualNorms, (norm, c) => norm > targets[c]);
  let gamma: Scalars | undefined;
  problem.multiplyTransposed!(r, s);
  do {
    problem.precondition(s, z);
    const [previous, [next]] = [gamma, solutions.dots([s], z)];
    solutions.combine(p, previous ? next.map((value, c) => (active[c] ? value / previous[c] : 0)) : 0, [1], [z]);
    gamma = next;

    problem.multiply(p, q);
    // r'q equals gamma but for rounding. With it, the step cannot raise |r| once A'r is down to noise.
    const [slope, curvature] = residuals.dots([r, q], q);
    const alpha = slope.map((value, c) => {
      active[c] &&= next[c] > 0 && Number.isFinite(value / curvature[c]);
      return active[c] ? value / curvature[c] : 0;
    });
    solutions.combine(x, 1, [alpha], [p]);
    residuals.combine(r, 1, [negated(alpha)], [q]);
    problem.multiplyTransposed!(r, s);
    residualNorms = norms(solutions, s);
    residualNorms.forEach((norm, c) => (active[c] &&= norm > targets[c]));
  } while (proceed(residualNorms) && active.includes(true));
  solutions.release([s, z, p]);
  residuals.release([q]);
}

/** |A'r| */
function measure<V>(problem: Problem<V>, r: V): Scalars {
  const s = problem.solutions.create();
  problem.multiplyTransposed!(r, s);
  const result = norms(problem.solutions, s);
  problem.solutions.release([s]);
  return result;
}

export const cgls: KrylovMethod = { name: "cgls", run, measure };

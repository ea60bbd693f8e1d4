/** Preconditioned conjugate gradients (Hestenes and Stiefel, 1952), for A and M definite with the same sign. */
import {
  negated,
  norms,
  residualNorms as measure,
  type Cycle,
  type KrylovMethod,
  type Problem,
  type Scalars,
} from "./space.js";

function run<V>(problem: Problem<V>, { x, r, residualNorms, targets, proceed, onIndefinite }: Cycle<V>): void {
  const space = problem.solutions;
  const [p, z] = [space.create(), space.create()];
  const active = Array.from(residualNorms, (norm, c) => norm > targets[c]);
  let rho: Scalars | undefined;
  do {
    problem.precondition(r, z);
    const [previous, [next]] = [rho, space.dots([r], z)];
    space.combine(p, previous ? next.map((value, c) => (active[c] ? value / previous[c] : 0)) : 0, [1], [z]);
    rho = next;

    const q = z;
    problem.multiply(p, q);
    const [curvature] = space.dots([p], q);
    const alpha = rho.map((value, c) => {
      const step = value / curvature[c];
      if (active[c] && step < 0) onIndefinite?.();
      // Any other step means that A is not definite after all; the caller then sees the true residual.
      active[c] &&= step > 0 && step < Infinity;
      return active[c] ? step : 0;
    });
    space.combine(x, 1, [alpha], [p]);
    space.combine(r, 1, [negated(alpha)], [q]);
    residualNorms = norms(space, r);
    residualNorms.forEach((norm, c) => (active[c] &&= norm > targets[c]));
  } while (proceed(residualNorms) && active.includes(true));
  space.release([p, z]);
}

export const cg: KrylovMethod = { name: "cg", run, measure };

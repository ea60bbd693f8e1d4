/**
 * One cycle of flexible GMRES (Saad, 1993), preconditioned on the right. Keeping the preconditioned vectors makes it
 * accurate even with an unstable factor (Arioli, Duff, Gratton and Pralet, 2007).
 */
import { negated, norms, residualNorms as measure } from "./space.js";
import type { Cycle, KrylovMethod, Problem, Scalars, Space } from "./space.js";

const RESTART = 60;

/** The least-squares problem of one column, kept triangular by Givens rotations. */
class Hessenberg {
  private readonly columns: number[][] = [];
  private readonly rotations: { cos: number; sin: number }[] = [];
  private readonly rhs: number[];

  constructor(residualNorm: number) {
    this.rhs = [residualNorm];
  }

  get residualNorm(): number {
    return Math.abs(this.rhs[this.columns.length]);
  }

  /** False where the column adds nothing new, and is left out. */
  append(h: number[], below: number): boolean {
    const j = this.columns.length;
    this.rotations.forEach(({ cos, sin }, i) => {
      [h[i], h[i + 1]] = [cos * h[i] + sin * h[i + 1], cos * h[i + 1] - sin * h[i]];
    });
    const length = Math.hypot(h[j], below);
    if (!(length > Number.EPSILON * Math.hypot(...h) && length < Infinity)) return false;
    const [cos, sin] = [h[j] / length, below / length];
    h[j] = length;
    this.columns.push(h);
    this.rotations.push({ cos, sin });
    this.rhs.push(-sin * this.rhs[j]);
    this.rhs[j] *= cos;
    return true;
  }

  solve(): number[] {
    const y = this.rhs.slice(0, -1);
    for (let j = y.length - 1; j >= 0; j--) {
      y[j] /= this.columns[j][j];
      for (let i = 0; i < j; i++) y[i] -= this.columns[j][i] * y[j];
    }
    return y;
  }
}

/** Classical Gram-Schmidt, twice: as stable as the modified kind, with two reductions however long the basis is. */
function orthogonalize<V>(space: Space<V>, basis: readonly V[], w: V): Scalars[] {
  const [first, second] = [0, 1].map(() => {
    const h = space.dots(basis, w);
    space.combine(w, 1, h.map(negated), basis);
    return h;
  });
  return first.map((row, i) => row.map((value, c) => value + second[i][c]));
}

function run<V>(problem: Problem<V>, { x, r, residualNorms, targets, proceed }: Cycle<V>): void {
  const { solutions, residuals: space } = problem;
  const small = Array.from(residualNorms, (norm) => new Hessenberg(norm));
  const active = Array.from(residualNorms, (norm, c) => norm > targets[c]);
  const basis: V[] = [];
  const directions: V[] = [];
  let [w, length] = [r, residualNorms];
  do {
    const inverse = length.map((value, c) => (active[c] ? 1 / value : 0));
    space.combine(w, inverse, [], []);
    const z = solutions.create();
    problem.precondition(w, z);
    basis.push(w);
    directions.push(z);

    w = space.create();
    problem.multiply(z, w);
    const h = orthogonalize(space, basis, w);
    length = norms(space, w);
    small.forEach((hessenberg, c) => {
      const column = h.map((row) => row[c]);
      active[c] &&= hessenberg.append(column, length[c]) && hessenberg.residualNorm > targets[c];
    });
    residualNorms = Float64Array.from(small, (hessenberg) => hessenberg.residualNorm);
  } while (proceed(residualNorms) && active.includes(true) && basis.length < RESTART);

  const ys = small.map((hessenberg) => hessenberg.solve());
  const weights = directions.map((_, j) => Float64Array.from(ys, (y) => y[j] ?? 0));
  solutions.combine(x, 1, weights, directions);
  space.release([...basis.slice(1), w]);
  solutions.release(directions);
}

export const gmres: KrylovMethod = { name: "gmres", run, measure };

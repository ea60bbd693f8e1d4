import { factorize, readMatrix } from "../../../dist/index.js";
import { minus, norm, Random, times, Triplets, withoutCoords } from "../support.js";

export const SCHEMES = ["nest-2-2", "nest-2-all", "nest-all-all", "gen-all-all"];

export function gallery(name) {
  return readMatrix(`gallery:${name}`);
}

/** Factors on one thread, with the matrix's own coordinates unless the options say otherwise. */
export async function withFactor(a, options, use) {
  const factor = await factorize(withoutCoords(a), { threads: 1, coords: a.coords, ...options });
  try {
    return await use(factor);
  } finally {
    await factor.close();
  }
}

/** |v - M^-1 A v| / |v|, which is 0 just where the factor M acts on v as A does. */
export async function errorOn(factor, a, v) {
  return norm(minus(await factor.applyInverse(times(a, v)), v)) / norm(v);
}

export function iterationsOf(a, options) {
  return withFactor(a, options, async (factor) => (await factor.solve(new Random(1).vector(a.rows))).report.iterations);
}

/** The vector that has f(point, unknown) at each unknown. */
export function sampled({ rows, columns, values }, f) {
  const point = (i) => Array.from({ length: columns }, (_, axis) => values[axis * rows + i]);
  return Float64Array.from({ length: rows }, (_, i) => f(point(i), i));
}

export function asColumns(vectors) {
  return { rows: vectors[0].length, columns: vectors.length, values: vectors.flatMap((vector) => [...vector]) };
}

/** The graph Laplacian of random points in the unit square, each joined to those near it, and held at one side. */
export function scatteredMesh(count) {
  const random = new Random(3);
  const [x, y] = [0, 1].map(() => Float64Array.from({ length: count }, random.uniform));
  const a = new Triplets(count);
  for (let i = 0; i < count; i++) {
    a.add(i, i, x[i] < 0.05 ? 1 : 1e-6);
    for (let j = 0; j < i; j++) if ((x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2 < 5 / count) a.connect(i, j);
  }
  return Object.assign(a, { coords: asColumns([x, y]) });
}

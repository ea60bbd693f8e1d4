import { factorize } from "../../../../dist/index.js";
import { Random } from "../../support.js";

export const METHODS = ["rs-s", "rs-ws", "rsrs"];

export async function withFactor(a, options, work) {
  const factor = await factorize(a, { threads: 1, ...options });
  try {
    return await work(factor);
  } finally {
    await factor.close();
  }
}

/** A list of points, as the library takes them. */
export function table(points) {
  const values = Float64Array.from(points[0].flatMap((_, axis) => points.map((point) => point[axis])));
  return { rows: points.length, columns: points[0].length, values };
}

export function whole(size, entry) {
  const values = new Float64Array(size * size);
  for (let j = 0; j < size; j++) for (let i = 0; i < size; i++) values[i + j * size] = entry(i, j);
  return { rows: size, columns: size, values };
}

export function product({ rows, values }, x) {
  const y = new Float64Array(rows);
  for (let j = 0; j < rows; j++) for (let i = 0; i < rows; i++) y[i] += values[i + j * rows] * x[j];
  return y;
}

export function distance(p, q) {
  let square = 0;
  for (let axis = 0; axis < p.length; axis++) square += (p[axis] - q[axis]) ** 2;
  return Math.sqrt(square);
}

/** On a five-petalled curve. */
export function petals(size) {
  return Array.from({ length: size }, (_, i) => {
    const angle = (2 * Math.PI * i) / size;
    return [Math.cos(angle), Math.sin(angle)].map((x) => x * (1 + 0.3 * Math.cos(5 * angle)));
  });
}

export function uniform(size, dimension, seed = 1) {
  const random = new Random(seed);
  return Array.from({ length: size }, () => [...random.vector(dimension)]);
}

/** A third spread out, a third crowding to a point over six decades, and a third that repeats three points. */
export function clustered(size, dimension) {
  return uniform(size, dimension, 2).map((point, i, all) => {
    if (i % 3 === 0) return point;
    return i % 3 === 1 ? point.map((x) => 0.3 + x * 10 ** ((-6 * i) / size)) : all[3 * (i % 9 > 4) + 3 * (i % 9 > 7)];
  });
}

export function logarithmic(points, diagonal, weight = () => 1) {
  return whole(points.length, (i, j) => {
    const r = distance(points[i], points[j]);
    return (i === j ? diagonal(i) : 0) - (r === 0 ? 0 : (weight(j) * Math.log(r)) / points.length);
  });
}

import type { Graph } from "./types.js";

const LEAST_DENSE_DEGREE = 40;

/**
 * The degree above which a vertex is dense, and is set aside into the root separator. Ten times the mean is enough if
 * only about sqrt(n) vertices pass it, as a planar separator might hold. More of them are rather a denser part of the
 * mesh, and the bar rises, up to the 10 sqrt(n) that minimum-degree codes use.
 */
export function denseDegree({ vertices, start }: Graph): number {
  const root = Math.sqrt(vertices);
  let limit = Math.max(LEAST_DENSE_DEGREE, (10 * start[vertices]) / Math.max(vertices, 1));
  for (; limit < 10 * root; limit *= 2) {
    let count = 0;
    for (let v = 0; v < vertices; v++) count += +(start[v + 1] - start[v] > limit);
    if (count <= root) break;
  }
  return limit;
}

import type { Graph } from "./types.js";

const LEAST_DENSE_DEGREE = 40;

/** The degree above which a vertex is dense: so far above the rest that any separator would have to hold it. */
export function denseDegree({ vertices, start }: Graph): number {
  const mean = start[vertices] / Math.max(vertices, 1);
  return Math.max(LEAST_DENSE_DEGREE, 10 * mean, 2 * Math.sqrt(vertices));
}

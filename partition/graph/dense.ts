import type { Graph } from "./types.js";

const LEAST_DENSE_DEGREE = 40;

/**
 * The degree above which a vertex is dense, and is set aside into the root separator. Ten times the mean is enough if
 * only about sqrt(n) vertices pass it, as a planar separator might hold. More of them are rather a denser part of the
 * mesh, and the bar rises, up to the 10 sqrt(n) that minimum-degree codes use.
 * For a graph that is spread over ranks, `total` adds up what each counts.
 */
export function denseDegree({ vertices, start }: Graph, total = (count: () => number): number => count()): number {
  const size = total(() => vertices);
  const root = Math.sqrt(size);
  let limit = Math.max(LEAST_DENSE_DEGREE, (10 * total(() => start[vertices])) / Math.max(size, 1));
  const countAbove = (): number => {
    let count = 0;
    for (let v = 0; v < vertices; v++) count += +(start[v + 1] - start[v] > limit);
    return count;
  };
  while (limit < 10 * root && total(countAbove) > root) limit *= 2;
  return limit;
}

import { sharedInt32 } from "../../matrix/shared.js";
import type { Ordering } from "../bisect/ordering.js";
import { updateGhosts, type Halo } from "../exchange/halo.js";
import { reduce, type Team } from "../exchange/team.js";
import type { Graph } from "../graph/types.js";

const LEAST_DENSE_DEGREE = 40;

/**
 * The degree above which a vertex is dense, and is set aside into the root separator. Ten times the mean is enough if
 * only about sqrt(n) vertices pass it, as a planar separator might hold. More of them are rather a denser part of the
 * mesh, and the bar rises, up to the 10 sqrt(n) that minimum-degree codes use.
 */
function denseDegree(team: Team, { vertices, start }: Graph): number {
  const total = (count: () => number): number => reduce(team, "sum", () => [count()])[0];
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

/** Starts the order with the `sparse` vertices. The dense ones come last, where they will join the root. */
export function setDenseAside(
  team: Team,
  halo: Halo,
  graph: Graph,
): Pick<Ordering, "order" | "slot"> & { sparse: number } {
  const { vertices, start } = graph;
  const limit = denseDegree(team, graph);
  const result = team.once(() => {
    const [order, slot] = [sharedInt32(vertices), sharedInt32(vertices + halo.ghosts.length)];
    const dense: number[] = [];
    for (let v = 0; v < vertices; v++) {
      if (start[v + 1] - start[v] <= limit) order[v - dense.length] = v;
      else dense.push(v);
    }
    for (const v of dense) slot[v] = ~0;
    order.set(dense, vertices - dense.length);
    return { order, slot, sparse: vertices - dense.length };
  });
  updateGhosts(team, halo, result.slot);
  return result;
}

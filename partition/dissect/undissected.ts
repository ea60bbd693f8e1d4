/** Minimum degree alone, where that gives a cheap factor: small plane meshes, trees, circuits and power networks. */
import { largestOf, lengthsOf, sumOf } from "../../matrix/arrays.js";
import { sharedInt32, sharedUint8 } from "../../matrix/shared.js";
import type { Ordering } from "../bisect/ordering.js";
import type { Dissection } from "../graph/types.js";
import { Dissector } from "./dissector.js";

/** For each unknown. About this many take as long as dissecting would. */
const CHEAP_FLOPS = 20_000;
/** A mesh with levels of width w takes more than w^3 flops. */
const FLOPS_PER_CUBE = 1;
/** A graph with a lower mean degree, or with a vertex of this many times the mean, is no mesh. Its levels tell nothing. */
const NETWORK = { meanDegree: 5, hub: 8 };

/**
 * The whole graph as one cell. If that would not be cheap, it returns nothing, and leaves the `sparse` vertices in
 * breadth-first order. The dense ones follow them.
 */
export function orderAsOneCell(ordering: Ordering, sparse: number): Dissection | undefined {
  const { graph, order } = ordering;
  const { vertices, start, weights } = graph;
  const mostFlops = CHEAP_FLOPS * (weights ? sumOf(weights.subarray(0, vertices)) : vertices);
  const startsFront = sharedUint8(vertices).fill(1, sparse, sparse + 1);
  const dissector = new Dissector(ordering, undefined, startsFront);
  const region = { begin: 0, end: sparse, level: 1 };

  const width = dissector.algebraic.arrange(region);
  const meanDegree = start[vertices] / vertices;
  const isNetwork =
    meanDegree <= NETWORK.meanDegree || largestOf(lengthsOf(start, 0, vertices)) > NETWORK.hub * meanDegree;
  if (!isNetwork && FLOPS_PER_CUBE * width ** 3 > mostFlops) return undefined;
  if (!dissector.minimumDegree(region, mostFlops)) return undefined;
  return { depth: 0, order, begin: sharedInt32(2), end: sharedInt32(2).fill(vertices, 1), startsFront };
}

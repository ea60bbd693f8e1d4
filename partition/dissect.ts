/** Nested dissection (George, 1973) by recursive bisection. O(edges log vertices). */
import { sharedInt32, sharedUint8 } from "../matrix/shared.js";
import type { DenseMatrix } from "../matrix/types.js";
import { AdviceTable } from "./advice.js";
import { compress, expand } from "./compress.js";
import { denseDegree } from "./dense.js";
import { Dissector } from "./dissector.js";
import type { Ordering, Region } from "./ordering.js";
import { closeGaps } from "./parts.js";
import { measureSpans } from "./spans.js";
import type { Dissection, Graph, Loop } from "./types.js";

export interface DissectOptions {
  /** The number of levels of separators above the cells. */
  readonly depth: number;
  /** A row per vertex. */
  readonly coordinates?: DenseMatrix;
  /** A non-negative part number per vertex, which the levels above the cells follow. */
  readonly parts?: Int32Array;
}

/** All threads of `loop` call this together, with the same arguments. The result does not depend on their number. */
export function dissect(loop: Loop, graph: Graph, options: DissectOptions): Dissection {
  const guided = options.coordinates !== undefined || options.parts !== undefined;
  const compressed = guided ? undefined : loop.once(() => compress(graph));
  if (compressed === undefined) return dissectWeighted(loop, graph, undefined, options);
  const dissection = dissectWeighted(loop, compressed.graph, compressed.weights, options);
  return loop.once(() => expand(dissection, compressed));
}

function dissectWeighted(
  loop: Loop,
  graph: Graph,
  weights: Int32Array | undefined,
  options: DissectOptions,
): Dissection {
  const { depth, coordinates, parts } = options;
  const cells = 2 ** depth;
  const { order, slot, begin, end, startsFront, adviceData } = loop.once(() => ({
    order: sharedInt32(graph.vertices),
    slot: sharedInt32(graph.vertices),
    begin: sharedInt32(2 * cells),
    end: sharedInt32(2 * cells),
    startsFront: sharedUint8(graph.vertices),
    adviceData: AdviceTable.allocate(2 * cells),
  }));
  const ordering = { graph, weights, order, slot };
  const sparseVertices = loop.once(() => (end[1] = setDenseAside(ordering)));
  const guides = {
    spans: coordinates && measureSpans(loop, ordering, coordinates),
    parts: parts && loop.once(() => closeGaps(parts)),
  };
  const advice = new AdviceTable(adviceData);
  const dissector = new Dissector(ordering, guides, startsFront);
  // Until a node is split, its range is that of its whole subtree. Level 0 is that of the dense vertices.
  const regionOf = (node: number): Region => ({ begin: begin[node], end: end[node], level: 32 - Math.clz32(node) });

  for (let width = 1; width < cells; width *= 2) {
    loop.forEach("bisect", width, (index) => {
      const node = width + index;
      const [left, right] = [2 * node, 2 * node + 1];
      begin[left] = end[left] = begin[right] = end[right] = begin[node];
      if (begin[node] === end[node]) return;
      const adviceBelow = dissector.splitNode(regionOf(node), advice.get(node));
      advice.set(left, adviceBelow);
      advice.set(right, adviceBelow);
      end[left] = begin[right] = begin[left] + dissector.splitter.left;
      end[right] = begin[node] = begin[right] + dissector.splitter.right;
    });
  }
  loop.forEach("order cell", cells, (index) => dissector.orderCell(regionOf(cells + index), advice.get(cells + index)));
  loop.once(() => {
    end[1] = graph.vertices;
    if (depth === 0 && sparseVertices < graph.vertices) startsFront[sparseVertices] = 1;
  });
  return { depth, order, begin, end, startsFront };
}

/** Starts the order, with the dense vertices last, where they join the root. Returns the number of the others. */
function setDenseAside({ graph, order, slot }: Ordering): number {
  const { vertices, start } = graph;
  const limit = denseDegree(graph);
  let sparse = 0;
  let dense = vertices;
  for (let v = 0; v < vertices; v++) {
    if (start[v + 1] - start[v] <= limit) {
      order[sparse++] = v;
    } else {
      order[--dense] = v;
      slot[v] = ~0;
    }
  }
  return sparse;
}

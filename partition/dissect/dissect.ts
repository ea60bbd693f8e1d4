/** Nested dissection (George, 1973) by recursive bisection. O(edges log vertices). */
import { sharedInt32, sharedUint8 } from "../../matrix/shared.js";
import type { DenseMatrix } from "../../matrix/types.js";
import { AdviceTable } from "../bisect/advice.js";
import type { Ordering, Region } from "../bisect/ordering.js";
import { closeGaps } from "../bisect/parts.js";
import { measureSpans } from "../bisect/spans.js";
import { noHalo, updateGhosts, type Halo } from "../exchange/halo.js";
import { alone, reduce, type Team } from "../exchange/team.js";
import { compress, expand } from "../graph/compress.js";
import { denseDegree } from "../graph/dense.js";
import type { Dissection, Graph, Loop } from "../graph/types.js";
import { Dissector, type Guides } from "./dissector.js";
import { cutTop, type Piece } from "./top.js";

export interface DissectOptions {
  /** The number of levels of separators above the cells. */
  readonly depth: number;
  /** A row per vertex. */
  readonly coordinates?: DenseMatrix;
  /** Whether planes must cross the axes, even on a grid whose diagonals hold fewer points. */
  readonly alongAxes?: boolean;
  /** A non-negative part number per vertex, which the levels above the cells follow. */
  readonly parts?: Int32Array;
  /**
   * Work that needs only the separators, and to know each cell's vertices. Thread 0 may do it while other threads order
   * the cells. If it has not, the work is left to the caller.
   */
  readonly meanwhile?: (outline: Dissection) => void;
}

/** All threads of `loop` call this together, with the same arguments. The result does not depend on their number. */
export function dissect(loop: Loop, graph: Graph, options: DissectOptions): Dissection {
  const guided = options.coordinates !== undefined || options.parts !== undefined;
  const compressed = guided ? undefined : loop.once(() => compress(graph));
  if (compressed === undefined) return dissectWeighted(loop, graph, undefined, options);
  const dissection = dissectWeighted(loop, compressed.graph, compressed.weights, { ...options, meanwhile: undefined });
  return loop.once(() => expand(dissection, compressed));
}

function dissectWeighted(
  loop: Loop,
  graph: Graph,
  weights: Int32Array | undefined,
  { depth, coordinates, alongAxes, parts, meanwhile }: DissectOptions,
): Dissection {
  const [team, halo] = [alone(loop), noHalo(graph.vertices)];
  const { order, slot, sparse } = setDenseAside(team, halo, graph);
  const ordering = { graph, weights, order, slot };
  const spans = coordinates && measureSpans(team, halo, ordering, coordinates, alongAxes);
  const pieces =
    spans && !parts
      ? cutTop(team, halo, ordering, spans, sparse, depth)
      : [{ node: 1, begin: 0, end: sparse, isOpen: true }];
  const guides = { spans, parts: parts && loop.once(() => closeGaps(parts)) };
  return dissectPieces(team, ordering, guides, pieces, { depth, meanwhile });
}

/** Starts the order with the `sparse` vertices. The dense ones come last, where they will join the root. */
export function setDenseAside(
  team: Team,
  halo: Halo,
  graph: Graph,
): Pick<Ordering, "order" | "slot"> & { sparse: number } {
  const { vertices, start } = graph;
  const limit = denseDegree(graph, (count) => reduce(team, "sum", () => [count()])[0]);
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

/** Dissects the open ones of some pieces, which fill the order up to its dense vertices. Other nodes stay empty. */
export function dissectPieces(
  loop: Loop,
  ordering: Ordering,
  guides: Guides,
  pieces: readonly Pick<Piece, "node" | "begin" | "end" | "isOpen">[],
  { depth, meanwhile }: Pick<DissectOptions, "depth" | "meanwhile">,
): Dissection {
  const [cells, { order }] = [2 ** depth, ordering];
  const root = pieces.find(({ node }) => node === 1);
  const firstDense = root?.end ?? order.length;
  const { begin, end, isOpen, startsFront, adviceData } = loop.once(() => {
    const [begin, end, isOpen] = [sharedInt32(2 * cells), sharedInt32(2 * cells), sharedUint8(2 * cells)];
    const startsFront = sharedUint8(order.length);
    for (const piece of pieces) {
      [begin[piece.node], end[piece.node], isOpen[piece.node]] = [piece.begin, piece.end, Number(piece.isOpen)];
    }
    // The root takes in the dense vertices. Where it is the only cell, they are a front of their own.
    if (root) end[1] = order.length;
    if (depth === 0 && firstDense < order.length) startsFront[firstDense] = 1;
    return { begin, end, isOpen, startsFront, adviceData: AdviceTable.allocate(2 * cells) };
  });
  const advice = new AdviceTable(adviceData);
  const dissector = new Dissector(ordering, guides, startsFront);
  // Until a node is split, its range is that of its whole subtree. Level 0 is that of the dense vertices.
  const regionOf = (node: number): Region => ({
    begin: begin[node],
    end: Math.min(end[node], firstDense),
    level: 32 - Math.clz32(node),
  });

  for (let width = 1; width < cells; width *= 2) {
    loop.forEach("bisect", width, (index) => {
      const node = width + index;
      if (!isOpen[node]) return;
      const [left, right] = [2 * node, 2 * node + 1];
      isOpen[left] = isOpen[right] = 1;
      begin[left] = end[left] = begin[right] = end[right] = begin[node];
      const region = regionOf(node);
      if (region.begin === region.end) return;
      const adviceBelow = dissector.splitNode(region, advice.get(node));
      advice.set(left, adviceBelow);
      advice.set(right, adviceBelow);
      end[left] = begin[right] = begin[left] + dissector.splitter.left;
      end[right] = begin[node] = begin[right] + dissector.splitter.right;
    });
  }
  const dissection = { depth, order, begin, end, startsFront };
  const orderCell = (cell: number): void => void dissector.orderCell(regionOf(cells + cell), advice.get(cells + cell));
  if (meanwhile) orderCellsBeside(loop, dissection, orderCell, meanwhile);
  else loop.forEach("order cell", cells, orderCell);
  return dissection;
}

/** `meanwhile` is the loop's first item, with which thread 0 starts. Another thread that takes it first skips it. */
function orderCellsBeside(
  loop: Loop,
  dissection: Dissection,
  orderCell: (cell: number) => void,
  meanwhile: (outline: Dissection) => void,
): void {
  // Thread 0's own copy, since ordering a cell moves its vertices about.
  let outline: Dissection | undefined;
  loop.once(() => void (outline = { ...dissection, order: dissection.order.slice() }));
  loop.forEach("order cell", 1 + 2 ** dissection.depth, (index) => {
    if (index > 0) orderCell(index - 1);
    else if (outline) meanwhile(outline);
  });
}

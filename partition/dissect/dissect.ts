/** Nested dissection (George, 1973) of the subtrees that one rank has, by all its threads. O(edges log vertices). */
import type { Coarse } from "../../kernels/index.js";
import { largestOf } from "../../matrix/arrays.js";
import { sharedInt32, sharedUint8 } from "../../matrix/shared.js";
import { AdviceTable } from "../bisect/advice.js";
import { levelsOf, wordsFor, type Coarsening } from "../bisect/coarsen.js";
import type { Ordering, Region } from "../bisect/ordering.js";
import type { Spans } from "../bisect/spans.js";
import { countEdges } from "../bisect/subgraph.js";
import { SERIAL } from "../exchange/team.js";
import type { Dissection, Loop } from "../graph/types.js";
import { Dissector } from "./dissector.js";
import type { Piece } from "./top.js";

export interface PieceOptions {
  /** The number of levels of separators above the cells. */
  readonly depth: number;
  readonly spans?: Spans;
  /** Whether the one piece is in breadth-first order already. */
  readonly isArranged?: boolean;
  /**
   * Work that needs only the separators, and to know each cell's vertices. Thread 0 may do it while other threads order
   * the cells. If it has not, the work is left to the caller.
   */
  readonly meanwhile?: (outline: Dissection) => void;
}

/** What is still to be done with a node. */
const State = { nothing: 0, planes: 1, graph: 2 } as const;

/** A dissection in the making. Until a node is split, its range is that of its whole subtree. */
class Tree {
  readonly dissection: Dissection;
  readonly state: Uint8Array;
  readonly advice: AdviceTable;
  readonly isArranged: boolean;
  private readonly firstDense: number;

  constructor(
    loop: Loop,
    order: Int32Array,
    pieces: readonly LocalPiece[],
    { depth, spans, isArranged = false }: PieceOptions,
  ) {
    this.isArranged = isArranged;
    const nodes = 2 ** (depth + 1);
    const root = pieces.find(({ node }) => node === 1);
    const firstDense = (this.firstDense = root?.end ?? order.length);
    const { state, advice, ...tables } = loop.once(() => {
      const [begin, end, state] = [sharedInt32(nodes), sharedInt32(nodes), sharedUint8(nodes)];
      const startsFront = sharedUint8(order.length);
      for (const piece of pieces) {
        [begin[piece.node], end[piece.node]] = [piece.begin, piece.end];
        if (piece.isOpen) state[piece.node] = spans ? State.planes : State.graph;
      }
      // The root takes in the dense vertices. Where it is the only cell, they are a front of their own.
      if (root) end[1] = order.length;
      if (depth === 0 && firstDense < order.length) startsFront[firstDense] = 1;
      return { begin, end, startsFront, state, advice: sharedInt32(2 * nodes) };
    });
    [this.dissection, this.state, this.advice] = [{ depth, order, ...tables }, state, new AdviceTable(advice)];
  }

  /** Level 0 is that of the dense vertices. */
  regionOf(node: number): Region {
    const { begin, end } = this.dissection;
    return { begin: begin[node], end: Math.min(end[node], this.firstDense), level: 32 - Math.clz32(node) };
  }

  /** The halves go on as the node did. */
  split(node: number, { left, right }: { left: number; right: number }): void {
    const { begin, end } = this.dissection;
    begin[2 * node] = begin[node];
    end[2 * node] = begin[2 * node + 1] = begin[node] + left;
    end[2 * node + 1] = begin[node] += left + right;
    this.state[2 * node] = this.state[2 * node + 1] = this.state[node];
    this.state[node] = State.nothing;
  }
}

export type LocalPiece = Pick<Piece, "node" | "begin" | "end" | "isOpen">;

const ROOTS_PER_THREAD = 3;
const EMPTY = { left: 0, right: 0 };

/** A node without a good plane is left to the graph. */
function splitByPlanes(loop: Loop, tree: Tree, dissector: Dissector): void {
  for (let width = 1; width < 2 ** tree.dissection.depth; width *= 2) {
    loop.forEach("bisect", width, (index) => {
      const node = width + index;
      if (tree.state[node] !== State.planes) return;
      const region = tree.regionOf(node);
      if (region.begin === region.end) tree.split(node, EMPTY);
      else if (dissector.splitByPlane(region)) tree.split(node, dissector.splitter);
      else tree.state[node] = State.graph;
    });
  }
}

/** Each of the roots is coarsened once, into the coarsening of the same index, for all bisections below it. */
function splitByGraph(loop: Loop, tree: Tree, dissector: Dissector, roots: number[], coarsenings: Coarsening[]): void {
  loop.forEach("coarsen", roots.length, (index) => {
    if (!tree.isArranged) dissector.algebraic.arrange(tree.regionOf(roots[index]));
    dissector.algebraic.coarsen(tree.regionOf(roots[index]), coarsenings[index]);
  });
  let tasks: { node: number; levels: Coarse[] }[] = roots.map((node, k) => ({
    node,
    levels: levelsOf(coarsenings[k]),
  }));
  while (tasks.length > 0) {
    loop.forEach("bisect", tasks.length, (index) => {
      const { node, levels } = tasks[index];
      const region = tree.regionOf(node);
      if (region.begin === region.end) return tree.split(node, EMPTY);
      tree.advice.setHalves(node, dissector.splitByGraph(region, tree.advice.get(node), levels));
      tree.split(node, dissector.splitter);
    });
    tasks = tasks
      .filter(({ node }) => 2 * node < 2 ** tree.dissection.depth)
      .flatMap(({ node, levels }) => [2 * node, 2 * node + 1].map((half) => ({ node: half, levels })));
  }
}

/** Where there are enough roots, each is one task, and a thread uses its memory again. Else the threads share each root. */
function splitRoots(loop: Loop, tree: Tree, dissector: Dissector, { graph, order }: Ordering): void {
  const { roots, lengths, holder } = loop.once(() => {
    const above = Array.from({ length: 2 ** tree.dissection.depth }, (_, node) => node);
    const roots = above.filter((node) => tree.state[node] === State.graph);
    const lengths = roots.map((node) => {
      const { begin, end } = tree.regionOf(node);
      return wordsFor(end - begin, countEdges(graph.start, order.subarray(begin, end)));
    });
    return { roots, lengths, holder: sharedInt32(roots.length > 0 ? graph.vertices : 0) };
  });
  if (roots.length < ROOTS_PER_THREAD * loop.threads) {
    const coarsenings = loop.once(() => lengths.map((length) => ({ words: sharedInt32(length), holder })));
    return splitByGraph(loop, tree, dissector, roots, coarsenings);
  }
  const words = new Int32Array(largestOf(lengths));
  loop.forEach("bisect", roots.length, (k) => {
    splitByGraph(SERIAL, tree, dissector, [roots[k]], [{ words: words.subarray(0, lengths[k]), holder }]);
  });
}

/** Dissects the open ones of some pieces, which fill the order up to its dense vertices. Other nodes stay empty. */
export function dissectPieces(
  loop: Loop,
  ordering: Ordering,
  pieces: readonly LocalPiece[],
  options: PieceOptions,
): Dissection {
  const tree = new Tree(loop, ordering.order, pieces, options);
  const { dissection } = tree;
  const dissector = new Dissector(ordering, options.spans, dissection.startsFront);
  if (options.spans) splitByPlanes(loop, tree, dissector);
  splitRoots(loop, tree, dissector, ordering);

  const cells = 2 ** options.depth;
  const orderCell = (cell: number): void => {
    const region = tree.regionOf(cells + cell);
    if (tree.state[cells + cell] === State.planes) dissector.orderByPlanes(region);
    else if (tree.state[cells + cell] === State.graph) dissector.minimumDegree(region);
  };
  if (options.meanwhile) orderCellsBeside(loop, dissection, orderCell, options.meanwhile);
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

/**
 * The hot loops of partitioning. Unlike the dense kernels, they work on plain typed arrays and trust what those hold.
 * The C and its TypeScript twin give identical results. An array may be longer than a kernel needs.
 */
import type { SymbolicKernels } from "./cell-fronts.js";
import type { Adjacency, EntryKernels, Range } from "./entries.js";
import type { ListKernels } from "./lists.js";
import type { PlaneKernels } from "./planes.js";

/** Where weights are absent, each is 1. */
export interface Weighted extends Adjacency {
  readonly weights?: Int32Array;
  readonly edgeWeights?: Int32Array;
}

/** A graph with no loops and no edge that leaves it. */
export interface ClosedGraph extends Weighted {
  readonly vertices: number;
  readonly weights: Int32Array;
}

/** Coarse vertex c has the members items[start[c], start[c + 1]). A vertex with a negative holder is left out. */
export interface Grouping {
  readonly start: Int32Array;
  readonly items: Int32Array;
  readonly holder: Int32Array;
}

/** Some vertices of a graph, whose other neighbours are all in separators. */
export interface Selection {
  readonly list: Int32Array;
  /** By vertex of the graph: `~level` in a separator, and not negative in `list`. */
  readonly slot: Int32Array;
  /** The level of the separator that is to be found. Level 0 is that of the dense vertices. */
  readonly level: number;
}

/** The vertices list[0, vertices) of a larger graph, with its edges. All its other vertices have the side OUTSIDE. */
export interface Excerpt extends Weighted {
  readonly vertices: number;
  readonly list: Int32Array;
}

/** A graph of a coarsening. */
export interface Coarse extends Adjacency {
  /** For each vertex of the next finer graph, the vertex here that holds it. */
  readonly holder: Int32Array;
}

/** Level k of a search is queue[levelEnd[k - 1], levelEnd[k]). An empty level parts two components. */
export interface Search {
  readonly queue: Int32Array;
  readonly seen: Uint8Array;
  readonly levelEnd: Int32Array;
  readonly levelWeight: Int32Array;
}

export const LEFT = 0;
export const RIGHT = 1;
export const SEPARATOR = 2;
export const OUTSIDE = 3;

/** A vertex separator, whose vertices are separator[0, separatorSize). */
export interface Sides {
  readonly side: Uint8Array;
  /** Of each side. */
  readonly weight: Int32Array;
  readonly separator: Int32Array;
  readonly separatorSize: number;
}

/** The share of a region that one side may take. It bounds the depth of the recursion. */
const LARGEST_SHARE = 0.75;
const IMBALANCE_PENALTY = 2;

export function isBalanced(left: number, right: number, separator: number): boolean {
  return Math.max(left, right) <= LARGEST_SHARE * (left + right + separator);
}

/** The separator's weight, raised by imbalance. Any balanced split costs less than any other. */
export function splitCost(left: number, right: number, separator: number): number {
  const total = left + right + separator;
  if (!isBalanced(left, right, separator)) return (2 + IMBALANCE_PENALTY) * total + Math.max(left, right);
  const imbalance = (left - right) / (left + right + 1);
  return (separator + 0.5) * (1 + IMBALANCE_PENALTY * imbalance * imbalance);
}

export interface GraphKernels extends EntryKernels, ListKernels, PlaneKernels, SymbolicKernels {
  /** Pairs each vertex in turn with a free neighbour, by heavy edges, within a weight. Returns the number of groups. */
  match(graph: ClosedGraph, heaviest: number, pairs: Grouping): number;

  /**
   * Writes the coarse vertices from `begin` up to `end`, with their edges from `at` on, and returns where those end.
   * Neighbours are in the order in which the members name them. It sets the ends in `coarse.start`, but not
   * `coarse.start[begin]`. `edgeTo` has an entry for each holder, and none of them may lie among the new edges.
   */
  contract(
    fine: Weighted,
    groups: Grouping,
    run: Range & { readonly at: number },
    coarse: Weighted & { readonly weights: Int32Array },
    edgeTo: Int32Array,
  ): number;

  /**
   * The subgraph on a selection, whose slots become their numbers in it. Bit k of `walls` is set where a vertex touches
   * the separator k + 1 levels up. Returns the total weight.
   */
  extract(graph: Weighted, selection: Selection, into: ClosedGraph, walls: Uint8Array): number;

  /**
   * Lists the holders of `fine`, and weighs them by it alone. Their sides must be OUTSIDE, and become RIGHT. Returns
   * their number.
   */
  restrict(
    fine: Excerpt,
    holder: Int32Array,
    into: Required<Pick<Excerpt, "list" | "weights">>,
    side: Uint8Array,
  ): number;

  /**
   * Searches breadth first from queue[0, seeds), and then from the first vertex that is unseen, until the levels weigh
   * more than `reach` or none is left. Returns their number, which is at most twice the vertices. The queue needs one
   * entry to spare.
   */
  search(graph: ClosedGraph, seeds: number, reach: number, found: Search): number;

  /**
   * Cuts at the best level near the middle of a search from `seed`, or if that is ~k from all vertices with bit k of
   * `walls`. Returns the new `separatorSize`, or -1 if there is no such vertex.
   */
  sweep(graph: ClosedGraph & { readonly walls?: Uint8Array }, seed: number, found: Search, sides: Sides): number;

  /** Gives each vertex the side of its holder. Returns the new `separatorSize`, and leaves the weights. */
  project(coarseSide: Uint8Array, holder: Int32Array, fine: Excerpt, sides: Sides): number;

  /** Makes the sides of an excerpt OUTSIDE again. `byPosition` gets what they were. */
  release(excerpt: Excerpt, side: Uint8Array, byPosition?: Uint8Array): void;

  /**
   * Rearranges order[begin, end) as left, right, separator, each in its old order, and sets the separator's slots.
   * `side` goes by position from `begin`, and `spare` is as long. spare[0] gets the size of the right. Returns the left's.
   */
  split(
    ordering: Pick<Selection, "slot"> & { readonly order: Int32Array },
    region: Range & { readonly level: number },
    side: Uint8Array,
    spare: Int32Array,
  ): number;

  /**
   * Fiduccia-Mattheyses refinement, by `splitCost`. A pass gives up after `patience` moves that bring nothing. `work` has
   * 4 entries for each of the `vertices`. `place` goes by vertex, as the sides do, and is zero before and after. Returns
   * the new `separatorSize`.
   */
  refine(graph: ClosedGraph | Excerpt, sides: Sides, patience: number, place: Int32Array, work: Int32Array): number;

  /**
   * Reorders `selection.list` to keep fill low, and marks where its fronts begin. The separators around it count as its
   * halo. `local` is zero for each vertex of the graph, before and after. Returns false, and changes nothing, once the
   * factorization is seen to take more than `mostFlops`.
   */
  minimumDegree(
    graph: Weighted,
    selection: Selection,
    startsFront: Uint8Array,
    local: Int32Array,
    mostFlops: number,
  ): boolean;
}

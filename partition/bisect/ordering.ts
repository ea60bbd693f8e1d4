import type { Graph } from "../graph/types.js";
import { graphKernels } from "../../kernels/index.js";

/** The vertices order[begin, end), which are still to be dissected, below `level` separators. */
export interface Region {
  readonly begin: number;
  readonly end: number;
  readonly level: number;
}

/**
 * A dissection in progress. Threads work on it together without locks: a neighbour of a region's vertex is either
 * in that region, or in a separator, which no longer changes.
 */
export interface Ordering {
  readonly graph: Graph;
  readonly order: Int32Array;
  /** `~level` for a vertex in a separator. For the others it is not negative, and free for their region's use. */
  readonly slot: Int32Array;
}

/** The unknowns that order[begin, end) stands for. */
export function weightOf({ weights }: Pick<Graph, "weights">, order: Int32Array, begin: number, end: number): number {
  if (weights === undefined) return end - begin;
  let weight = 0;
  for (let k = begin; k < end; k++) weight += weights[order[k]];
  return weight;
}

/** Rearranges regions as left, right, separator. One thread's own. */
export class Splitter {
  /** The sizes of the sides of the last split. */
  left = 0;
  right = 0;
  private spare = new Int32Array(1);
  private readonly kernels = graphKernels();

  constructor(private readonly ordering: Ordering) {}

  /** `side` is indexed by position in the region. The order within a side is kept, and with it the input's locality. */
  split(region: Region, side: Uint8Array): void {
    if (this.spare.length < region.end - region.begin) this.spare = new Int32Array(region.end - region.begin);
    this.left = this.kernels.split(this.ordering, region, side, this.spare);
    this.right = this.spare[0];
  }
}

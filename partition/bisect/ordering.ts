import type { Graph } from "../graph/types.js";
import { LEFT, RIGHT, SEPARATOR } from "./sides.js";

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
  /** How many unknowns each vertex stands for; one if absent. */
  readonly weights: Int32Array | undefined;
  readonly order: Int32Array;
  /** `~level` for a vertex in a separator. For the others it is not negative, and free for their region's use. */
  readonly slot: Int32Array;
}

/** Rearranges regions as left, right, separator. One thread's own. */
export class Splitter {
  /** The sizes of the sides of the last split. */
  left = 0;
  right = 0;
  private spare = new Int32Array(0);

  constructor(private readonly ordering: Ordering) {}

  /** `side` is indexed by position in the region. The order within a side is kept, and with it the input's locality. */
  split({ begin, end, level }: Region, side: Uint8Array): void {
    const { order, slot } = this.ordering;
    const size = end - begin;
    if (this.spare.length < size) this.spare = new Int32Array(size);
    const spare = this.spare;
    let next = begin;
    let right = 0;
    let separator = size;
    for (let k = 0; k < size; k++) {
      const v = order[begin + k];
      if (side[k] === SEPARATOR) {
        spare[--separator] = v;
        continue;
      }
      // Written to both sides and kept on one, since a branch on the side could not be predicted.
      order[next] = spare[right] = v;
      next += RIGHT - side[k];
      right += side[k] - LEFT;
    }
    this.left = next - begin;
    this.right = right;
    for (let k = 0; k < right; k++) order[next++] = spare[k];
    for (let k = size - 1; k >= separator; k--) {
      order[next++] = spare[k];
      slot[spare[k]] = ~level;
    }
  }
}

/** Bisection along a partition that the user brings. */
import { sharedInt32 } from "../../../../matrix/shared.js";
import type { Ordering, Region } from "../../../../partition/bisect/ordering.js";
import { LEFT, RIGHT, SEPARATOR } from "../../../../kernels/index.js";

/** Renumbers the parts from 0 without gaps, in their order. */
export function closeGaps(parts: Int32Array): Int32Array {
  const numbers = Int32Array.from(new Set(parts)).sort();
  const rank = new Map(Array.from(numbers, (part, index) => [part, index]));
  const closed = sharedInt32(parts.length);
  for (let v = 0; v < parts.length; v++) closed[v] = rank.get(parts[v])!;
  return closed;
}

export class PartsBisector {
  side = new Uint8Array(0);

  constructor(
    private readonly ordering: Ordering,
    private readonly parts: Int32Array,
  ) {}

  /** Fills `side`, with the lower half of the region's parts on the left. False if it lies within one part. */
  bisect({ begin, end }: Region): boolean {
    const { parts } = this;
    const { order, slot, graph } = this.ordering;
    let first = parts[order[begin]];
    let last = first;
    for (let k = begin; k < end; k++) {
      first = Math.min(first, parts[order[k]]);
      last = Math.max(last, parts[order[k]]);
    }
    if (first === last) return false;
    if (this.side.length < end - begin) this.side = new Uint8Array(end - begin);
    const lastOnLeft = (first + last) >>> 1;
    for (let k = begin; k < end; k++) {
      const v = order[k];
      let side = parts[v] <= lastOnLeft ? LEFT : RIGHT;
      for (let e = graph.start[v]; side === LEFT && e < graph.start[v + 1]; e++) {
        const u = graph.neighbours[e];
        if (parts[u] > lastOnLeft && slot[u] >= 0) side = SEPARATOR;
      }
      this.side[k - begin] = side;
    }
    return true;
  }
}

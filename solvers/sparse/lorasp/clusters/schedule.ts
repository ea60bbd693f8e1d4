/**
 * The order of a level's eliminations (Chen et al., 3.1 and 3.4). A cluster is d1 if it has a neighbour in another
 * subdomain, d2 if it is not but has a d1 neighbour, and else d3. The d1 clusters go first, colour by colour.
 * Subdomains are nodes of the tree and not ranks, so the order is the same on any layout.
 */
import { sharedInt32 } from "../../../../matrix/shared.js";
import { Distance, type Reach } from "./reach.js";

export interface Schedule {
  readonly colours: number;
  /** A d1 cluster's colour; `colours` for d2, and one more for d3. Within a phase, clusters go by their numbers. */
  readonly phase: Int32Array;
}

const NOT_D1 = -1;

/** A subdomain has 2^shift consecutive clusters. */
export function schedule({ count, start, items, distance }: Reach, shift: number): Schedule {
  const phase = sharedInt32(count).fill(NOT_D1);
  const hasNeighbour = (s: number, test: (other: number) => boolean): boolean => {
    for (let e = start[s]; e < start[s + 1]; e++) if (distance[e] === Distance.near && test(items[e])) return true;
    return false;
  };

  // Greedy. Clusters of one subdomain may share a colour, which saves most of those of a full distance-2 colouring.
  let colours = 0;
  const barredFor = new Int32Array(count).fill(-1);
  for (let s = 0; s < count; s++) {
    const isForeign = (other: number): boolean => other >> shift !== s >> shift;
    if (!hasNeighbour(s, isForeign)) continue;
    for (let e = start[s]; e < start[s + 1]; e++) {
      if (isForeign(items[e]) && phase[items[e]] !== NOT_D1) barredFor[phase[items[e]]] = s;
    }
    phase[s] = 0;
    while (barredFor[phase[s]] === s) phase[s]++;
    colours = Math.max(colours, phase[s] + 1);
  }

  const isD1 = (s: number): boolean => phase[s] !== NOT_D1 && phase[s] < colours;
  for (let s = 0; s < count; s++) if (!isD1(s)) phase[s] = hasNeighbour(s, isD1) ? colours : colours + 1;
  return { colours, phase };
}

export function goesBefore({ phase }: Schedule, a: number, b: number): boolean {
  return phase[a] < phase[b] || (phase[a] === phase[b] && a < b);
}

/**
 * Where the solve keeps a level's unknowns. Each subdomain has a segment of the work vector, with its own clusters
 * and with ghosts of their neighbours in other subdomains. A ghost gathers what is owed to its cluster on the way up,
 * and holds a copy of it on the way down.
 */
import { sharedInt32 } from "../../../../matrix/shared.js";
import { sharedCopy, sortRange } from "../../../../partition/graph/sets.js";
import { Distance, type Reach } from "./reach.js";
import { goesBefore, type Schedule } from "./schedule.js";

/** Rows count from the start of a segment, and increase with the cluster's number, as the `sweep` kernel needs. */
export interface Segments {
  /** By subdomain. */
  readonly length: Int32Array;
  /** By cluster. */
  readonly row: Int32Array;
  /** By near entry of the reach: where that neighbour, or its ghost, lies in the segment of the entry's cluster. */
  readonly neighbourRow: Int32Array;
  /** Four numbers each: its subdomain, its row, its cluster, and 1 if it stands for the coarse unknowns of that. */
  readonly ghosts: Int32Array;
}

export function laySegments(reach: Reach, order: Schedule, size: Int32Array, shift: number): Segments {
  const { count, start, items, distance } = reach;
  const [length, row, neighbourRow] = [count >> shift, count, items.length].map(sharedInt32);
  const ghosts: number[] = [];
  // A member is 2c for cluster c as it is before its elimination, and 2c + 1 for a ghost of what is left after it.
  const members = new Int32Array(2 * count);
  const rowOf = new Int32Array(2 * count);
  const listedBy = new Int32Array(2 * count).fill(-1);
  const memberFor = (s: number, c: number): number => 2 * c + +(c >> shift !== s >> shift && goesBefore(order, c, s));

  for (let subdomain = 0; subdomain < length.length; subdomain++) {
    const [first, end] = [subdomain << shift, (subdomain + 1) << shift];
    let listed = 0;
    for (let s = first; s < end; s++) {
      for (let e = start[s]; e < start[s + 1]; e++) {
        if (distance[e] === Distance.far) continue;
        const member = memberFor(s, items[e]);
        if (listedBy[member] !== subdomain) members[listed++] = member;
        listedBy[member] = subdomain;
      }
    }
    sortRange(members, 0, listed);
    for (let i = 0; i < listed; i++) {
      const c = members[i] >> 1;
      rowOf[members[i]] = length[subdomain];
      if (c >> shift === subdomain) row[c] = length[subdomain];
      else ghosts.push(subdomain, length[subdomain], c, members[i] & 1);
      length[subdomain] += size[c];
    }
    for (let s = first; s < end; s++) {
      for (let e = start[s]; e < start[s + 1]; e++) {
        if (distance[e] === Distance.near) neighbourRow[e] = rowOf[memberFor(s, items[e])];
      }
    }
  }
  return { length, row, neighbourRow, ghosts: sharedCopy(ghosts) };
}

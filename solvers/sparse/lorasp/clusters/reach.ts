/**
 * The clusters within distance 2 of each cluster, in the graph that the matrix gives them. Fill-in never reaches
 * further (Chen et al., 2.3), so this is the pattern of a level's blocks. Merging clusters only shortens distances.
 */
import { sharedInt32, sharedUint8 } from "../../../../matrix/shared.js";
import { DistinctSetsBuilder } from "../../../../partition/graph/distinct-sets.js";
import { SetsBuilder, toSharedSets, type Sets } from "../../../../partition/graph/sets.js";

/** Far clusters are the paper's well-separated ones: only fill-in couples them. */
export const Distance = { self: 0, near: 1, far: 2 } as const;

/** An entry e of set s stands for the pair of s and items[e]. Each set includes its own cluster. */
export interface Reach extends Sets {
  readonly distance: Uint8Array;
  /** The entry of the same pair in the set of its greater cluster, where its blocks are filed. */
  readonly pair: Int32Array;
}

/** The neighbours of the clusters that are made of 2^shift each. */
export function mergeNeighbours({ count, start, items }: Sets, shift: number): Sets {
  const merged = new DistinctSetsBuilder(count >> shift);
  for (let s = 0; s < count >> shift; s++) {
    merged.exclude(s);
    for (let e = start[s << shift]; e < start[(s + 1) << shift]; e++) merged.add(items[e] >> shift);
    merged.close();
  }
  return merged;
}

export function allNeighbours(count: number): Sets {
  const all = new SetsBuilder(count);
  for (let s = 0; s < count; s++) {
    for (let other = 0; other < count; other++) if (other !== s) all.add(other);
    all.close();
  }
  return all;
}

/** Undefined as soon as there are more than `mostEntries`. */
export function withinTwo({ count, start, items }: Sets, mostEntries: number = Infinity): Sets | undefined {
  const sets = new DistinctSetsBuilder(count);
  for (let s = 0; s < count; s++) {
    sets.add(s);
    for (let e = start[s]; e < start[s + 1] && sets.openSize < count; e++) {
      sets.add(items[e]);
      for (let f = start[items[e]]; f < start[items[e] + 1]; f++) sets.add(items[f]);
    }
    sets.close();
    if (sets.start[s + 1] > mostEntries) return undefined;
  }
  return sets;
}

export function findReach(neighbours: Sets): Reach {
  const { count, start, items } = withinTwo(neighbours)!;
  const distance = sharedUint8(start[count]);
  const pair = sharedInt32(start[count]);
  const nextLesser = start.slice();
  for (let s = 0; s < count; s++) {
    for (let e = start[s], n = neighbours.start[s]; e < start[s + 1]; e++) {
      const isNear = n < neighbours.start[s + 1] && neighbours.items[n] === items[e];
      if (isNear) n++;
      distance[e] = items[e] === s ? Distance.self : isNear ? Distance.near : Distance.far;
      pair[e] = items[e] <= s ? e : nextLesser[items[e]]++;
    }
  }
  return { ...toSharedSets({ count, start, items }), distance, pair };
}

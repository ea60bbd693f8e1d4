import type { Region } from "../bisect/ordering.js";

/** A region whose vertices may lie on several ranks. `begin` and `end` are those of this rank's part. */
export interface SpreadRegion extends Region {
  readonly node: number;
  /** Its start in the order of the whole graph, and its size, over all ranks. */
  readonly first: number;
  readonly size: number;
  /** The rank that decides for it. */
  readonly leader: number;
}

const CHUNK = 2 ** 15;

/** This rank's parts of some regions, cut into tasks. */
export function chunksOf<R extends Region>(regions: readonly R[]): R[] {
  return regions.flatMap((region) =>
    Array.from({ length: Math.ceil((region.end - region.begin) / CHUNK) }, (_, chunk) => {
      const begin = region.begin + chunk * CHUNK;
      return { ...region, begin, end: Math.min(region.end, begin + CHUNK) };
    }),
  );
}

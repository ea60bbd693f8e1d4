/** Levels are counted from leaves of at most this many unknowns. */
const LEAF_SIZE = 16;
/** How many of the lowest levels one task eliminates, in a cell. */
const CELL_HEIGHT = 6;
/** A small matrix gets smaller cells, so that there are still 2^this of them to share out. */
const LEAST_DEPTH = 4;

/** The depth of the tree above the cells, and how `skip` reads for the levels from the cells up. */
export function chooseDepth(unknowns: number, skip?: number): { depth: number; firstSparsified?: number } {
  const levels = Math.max(0, Math.ceil(Math.log2(unknowns / LEAF_SIZE)));
  const cellHeight = Math.min(CELL_HEIGHT, Math.max(0, levels - LEAST_DEPTH), skip ?? Infinity);
  return { depth: levels - cellHeight, firstSparsified: skip === undefined ? undefined : skip - cellHeight };
}

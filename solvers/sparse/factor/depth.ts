/** Levels are counted from leaves of at most this many unknowns. */
const LEAF_SIZE = 16;
/** How many of the lowest levels one task eliminates, in a cell. */
const CELL_HEIGHT = 6;
/** A small matrix gets smaller cells, so that there are still 2^this of them to share out. */
const LEAST_DEPTH = 4;
/** Sparse rows fill in so little that a further exact level is quicker, as long as 2^7 cells remain. */
const TALL_CELLS = { height: CELL_HEIGHT + 1, leastDepth: 7, mostEntriesPerRow: 16 };

/**
 * The depth of the tree above the cells, and how `skip` reads for the levels from the cells up. `entries` is given where
 * the method has no stake in the size of the cells.
 */
export function chooseDepth(
  unknowns: number,
  { skip, entries = Infinity }: { skip?: number; entries?: number } = {},
): { depth: number; firstSparsified?: number } {
  const levels = Math.max(0, Math.ceil(Math.log2(unknowns / LEAF_SIZE)));
  const isTall =
    entries <= TALL_CELLS.mostEntriesPerRow * unknowns && levels - TALL_CELLS.height >= TALL_CELLS.leastDepth;
  const most = isTall ? TALL_CELLS.height : CELL_HEIGHT;
  const cellHeight = Math.min(most, Math.max(0, levels - LEAST_DEPTH), skip ?? Infinity);
  return { depth: levels - cellHeight, firstSparsified: skip === undefined ? undefined : skip - cellHeight };
}

/** The passes over a matrix's entries on their way into the cells. They are among the graph kernels (graph.ts). */

export interface Range {
  readonly begin: number;
  readonly end: number;
}

/** Every edge of a graph is listed at both of its ends. */
export interface Adjacency {
  readonly start: Int32Array;
  readonly neighbours: Int32Array;
}

/** Where i lists j, `values` has a_ij and `mirrored`, unless that is the same, a_ji. */
export interface Rows extends Adjacency {
  readonly values: Float64Array;
  readonly mirrored?: Float64Array;
}

/** The places of the totals of `surveyRows`. */
export const Survey = {
  /** Two sums of 32-bit hashes, in which an entry and its mirror image cancel. */
  asymmetry: 0,
  /** Counts of the positive and of the negative entries on the diagonal. */
  signs: 2,
  /** The sum of the entries and that of their magnitudes: for the rows with a positive diagonal, then for the others. */
  sums: 4,
  length: 8,
} as const;

/** Where vertices lie in the cells. partition/ says what spots, sides and interfaces are. */
export interface Whereabouts {
  readonly spots: Int32Array;
  readonly firstSide: Int32Array;
  readonly sideInterface: Int32Array;
  /** The first place of each side, counted from its cell's start. */
  readonly sideStart: Int32Array;
  /** The cells of each interface, in increasing order. */
  readonly cellsOf: { readonly start: Int32Array; readonly items: Int32Array };
}

/** Copy k is that of vertex sources[k] in cell tags[k], and makes list targets[k], or else list k. */
export interface CopyBatch extends Range {
  readonly sources: Int32Array;
  readonly tags?: Int32Array;
  readonly targets?: Int32Array;
}

export interface CellEntries {
  readonly later: Int32Array;
  readonly lower: Float64Array;
  /** Written only for rows with `mirrored`. */
  readonly upper: Float64Array;
  /** By vertex. */
  readonly diagonal: Float64Array;
}

export interface EntryKernels {
  /**
   * Sets `totals` for some rows, of which row 0 is row `origin` of the matrix. Entries that differ from their
   * mirror images go unseen by a chance of about 2^-64. The sign of a zero does not count.
   */
  surveyRows(rows: Rows, origin: number, range: Range, totals: Float64Array): void;

  /** Sets the hash of each vertex to the sum of the keys of itself and its neighbours. */
  hashRows(graph: Adjacency, keys: Int32Array, range: Range, hashes: Int32Array): void;

  /**
   * Labels each vertex with the number of the first of its twins: the neighbours with its hash. They are taken in groups
   * of `most`, in the order of `numbers`. Returns how many vertices get their own number.
   */
  labelTwins(
    graph: Adjacency & { numbers: Int32Array; hashes: Int32Array },
    most: number,
    range: Range,
    labels: Int32Array,
  ): number;

  /**
   * Lists each copy's entries with the later places of its cell, from start[list] on. An edge between interfaces goes to
   * the first cell that has both. Without `into`, it sets start[list + 1] to their number instead.
   */
  listCellEntries(rows: Rows, where: Whereabouts, batch: CopyBatch, start: Int32Array, into?: CellEntries): void;
}

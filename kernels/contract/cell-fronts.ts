/** The symbolic factorization of a cell's interior: what it starts from, and the record that it writes. */

/** Eliminating place j joins the places later[entryStart[j], entryStart[j + 1]), counted from their cell's start. */
export interface CellPattern {
  readonly entryStart: Int32Array;
  readonly later: Int32Array;
  readonly startsFront: Uint8Array;
}

/** A cell has `places` places from `base` on, and its interior comes first. */
export interface CellPlaces {
  readonly base: number;
  readonly interior: number;
  readonly places: number;
}

export interface SymbolicKernels {
  /**
   * Writes the record of `CellFronts`, and returns its length, or -1 if `record` is too short. `work` has the length that
   * `symbolicWorkLength` gives.
   */
  factorSymbolically(pattern: CellPattern, cell: CellPlaces, record: Int32Array, work: Int32Array): number;
}

export function symbolicWorkLength(places: number): number {
  return 2 * ((places >> 5) + 1) + 3 * (places + 1);
}

/** The parent of a front without a border, and the end of a list of fronts. */
export const NO_FRONT = -1;

/**
 * The fronts of one cell, in the order of their elimination: a view of one record of integers. Places count from the
 * cell's start. A border is kept as the words of a bitmap over the places that are not zero, since its places cluster.
 */
export class CellFronts {
  readonly count: number;
  /** Front f eliminates the places from firstPivot[f] up to firstPivot[f + 1]. */
  readonly firstPivot: Int32Array;
  /** The front that takes its update: `count` where the border is all boundary, which stands for the cell's element. */
  readonly parent: Int32Array;
  /** The borders of the fronts before each have so many places in all. */
  readonly firstRow: Int32Array;
  /** Its border is words[firstWord[f], firstWord[f + 1]): each word's number and then its bits, in increasing order. */
  readonly firstWord: Int32Array;
  readonly words: Int32Array;

  /** The record starts with the number of fronts. */
  constructor(record: Int32Array) {
    this.count = record[0];
    const table = (index: number): Int32Array =>
      record.subarray(1 + index * (this.count + 1), 1 + (index + 1) * (this.count + 1));
    this.firstPivot = table(0);
    this.parent = table(1);
    this.firstRow = table(2);
    this.firstWord = table(3);
    this.words = record.subarray(CellFronts.lengthBeforeWords(this.count));
  }

  static lengthBeforeWords(count: number): number {
    return 1 + 4 * (count + 1);
  }

  pivots(front: number): number {
    return this.firstPivot[front + 1] - this.firstPivot[front];
  }

  border(front: number): number {
    return this.firstRow[front + 1] - this.firstRow[front];
  }

  /** Lists the places of a front's border, in increasing order. */
  writeBorder(front: number, rows: Int32Array, at: number): void {
    const { words } = this;
    for (let i = this.firstWord[front], end = this.firstWord[front + 1]; i < end; i += 2) {
      for (let bits = words[i + 1]; bits !== 0; bits &= bits - 1) rows[at++] = lowestPlace(words[i], bits);
    }
  }
}

export function lowestPlace(word: number, bits: number): number {
  return 32 * word + 31 - Math.clz32(bits & -bits);
}

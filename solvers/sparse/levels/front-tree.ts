import { sortRange, withRoomFor } from "../../../partition/graph/sets.js";

/** Eliminating place j joins the places later[entryStart[j], entryStart[j + 1]), counted from their cell's start. */
export interface CellPattern {
  readonly entryStart: Int32Array;
  readonly later: Int32Array;
  readonly startsFront: Uint8Array;
}

export const NONE = -1;

/**
 * The symbolic factorization of a cell's interior: its fronts, their borders and their tree. One thread reuses it from
 * cell to cell. The front after the last stands for the cell's element, the parent of those whose border is all boundary.
 * Its pivots are the boundary, though it eliminates none.
 */
export class FrontTree {
  count: number = 0;
  /** The cell's first place. All others count from it. */
  base: number = 0;
  /** Front f eliminates the places from firstPivot[f] up to firstPivot[f + 1]. */
  firstPivot: Int32Array = new Int32Array(0);
  /** Its border is rows[firstRow[f], firstRow[f + 1]), in increasing order. */
  firstRow: Int32Array = new Int32Array(0);
  rows: Int32Array = new Int32Array(0);
  firstChild: Int32Array = new Int32Array(0);
  nextSibling: Int32Array = new Int32Array(0);
  /** Each place's index in the front at hand. */
  indexOf: Int32Array = new Int32Array(0);
  private map: Int32Array = new Int32Array(0);
  private frontOf: Int32Array = new Int32Array(0);
  /** A bit per place; reading them off sorts a border. */
  private marks: Int32Array = new Int32Array(0);
  /** The words of `marks` that are not zero, so that a small front in a large cell reads only those. */
  private marked: Int32Array = new Int32Array(0);

  pivots(front: number): number {
    return this.firstPivot[front + 1] - this.firstPivot[front];
  }

  border(front: number): number {
    return this.firstRow[front + 1] - this.firstRow[front];
  }

  /** The cell has `places` places from `base` on. */
  analyse(pattern: CellPattern, base: number, interior: number, places: number): void {
    if (this.frontOf.length < places + 2) this.reserve(2 * places + 2);
    this.count = 0;
    this.base = base;
    for (let j = 0; j < interior; j++) {
      if (j === 0 || pattern.startsFront[base + j] !== 0) this.firstPivot[this.count++] = j;
      this.frontOf[j] = this.count - 1;
    }
    this.firstPivot[this.count] = interior;
    this.firstPivot[this.count + 1] = places;
    this.frontOf.fill(this.count, interior, places);
    this.firstChild.fill(NONE, 0, this.count + 1);

    for (let front = 0; front < this.count; front++) {
      this.collectBorder(front, this.markBorder(front, pattern, base));
      if (this.border(front) === 0) continue;
      const parent = this.frontOf[this.rows[this.firstRow[front]]];
      this.nextSibling[front] = this.firstChild[parent];
      this.firstChild[parent] = front;
    }
    this.firstRow[this.count + 1] = this.firstRow[this.count];
  }

  /** Makes a front the one at hand. It has its pivots first, and then its border. */
  enter(front: number): void {
    const { indexOf, rows, firstRow, firstPivot } = this;
    let index = 0;
    for (let j = firstPivot[front], end = firstPivot[front + 1]; j < end; j++) indexOf[j] = index++;
    for (let r = firstRow[front], end = firstRow[front + 1]; r < end; r++) indexOf[rows[r]] = index++;
  }

  /** The indices of a child's border in the front at hand, valid until the next call. */
  mapOf(child: number): Int32Array {
    const { indexOf, rows, map } = this;
    for (let i = 0, first = this.firstRow[child], n = this.border(child); i < n; i++) map[i] = indexOf[rows[first + i]];
    return map;
  }

  private reserve(places: number): void {
    this.firstPivot = new Int32Array(places);
    this.firstRow = new Int32Array(places);
    this.firstChild = new Int32Array(places);
    this.nextSibling = new Int32Array(places);
    this.indexOf = new Int32Array(places);
    this.map = new Int32Array(places);
    this.frontOf = new Int32Array(places);
    this.marks = new Int32Array((places >> 5) + 1);
    this.marked = new Int32Array(this.marks.length);
  }

  /** Returns the number of words that it has marked. */
  private markBorder(front: number, { entryStart, later }: CellPattern, base: number): number {
    const { firstPivot, firstRow } = this;
    let words = this.mark(later, entryStart[base + firstPivot[front]], entryStart[base + firstPivot[front + 1]], 0);
    for (let child = this.firstChild[front]; child !== NONE; child = this.nextSibling[child]) {
      words = this.mark(this.rows, firstRow[child], firstRow[child + 1], words);
    }
    return words;
  }

  private mark(places: Int32Array, first: number, end: number, words: number): number {
    const { marks, marked } = this;
    for (let i = first; i < end; i++) {
      const word = places[i] >> 5;
      if (marks[word] === 0) marked[words++] = word;
      marks[word] |= 1 << places[i];
    }
    return words;
  }

  private collectBorder(front: number, words: number): void {
    let length = this.firstRow[front];
    const rows = (this.rows = withRoomFor(this.rows, length + 32 * words));
    const { marks, marked } = this;
    const endPivot = this.firstPivot[front + 1];
    sortRange(marked, 0, words);
    for (let i = 0; i < words; i++) {
      const word = marked[i];
      for (let bits = marks[word]; bits !== 0; bits &= bits - 1) {
        const place = 32 * word + 31 - Math.clz32(bits & -bits);
        if (place >= endPivot) rows[length++] = place;
      }
      marks[word] = 0;
    }
    this.firstRow[front + 1] = length;
  }
}

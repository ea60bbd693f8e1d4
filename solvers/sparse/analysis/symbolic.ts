/**
 * The symbolic factorization of a cell's interior. A front's border is the union of its pivots' entries and of its
 * children's borders (Liu, 1990). It takes one pass over the entries, and then time that goes with the borders' words.
 */
import { sortRange, withRoomFor } from "../../../partition/graph/sets.js";
import { CellFronts, lowestPlace, NONE } from "./cell-fronts.js";

/** Eliminating place j joins the places later[entryStart[j], entryStart[j + 1]), counted from their cell's start. */
export interface CellPattern {
  readonly entryStart: Int32Array;
  readonly later: Int32Array;
  readonly startsFront: Uint8Array;
}

function countBits(bits: number): number {
  bits -= (bits >>> 1) & 0x55555555;
  bits = (bits & 0x33333333) + ((bits >>> 2) & 0x33333333);
  return Math.imul((bits + (bits >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** One thread's workspace, for cells of up to `mostPlaces`. */
export class SymbolicFactorizer {
  /** A bit for each place of the border at hand. */
  private readonly marks: Int32Array;
  /** The words of `marks` that are not zero, so that a small front in a large cell reads only those. */
  private readonly marked: Int32Array;
  private readonly frontOf: Int32Array;
  private readonly firstChild: Int32Array;
  private readonly nextSibling: Int32Array;
  private words: Int32Array = new Int32Array(0);

  constructor(
    private readonly pattern: CellPattern,
    mostPlaces: number,
  ) {
    this.marks = new Int32Array((mostPlaces >> 5) + 1);
    this.marked = new Int32Array(this.marks.length);
    this.frontOf = new Int32Array(mostPlaces);
    this.firstChild = new Int32Array(mostPlaces + 1);
    this.nextSibling = new Int32Array(mostPlaces);
  }

  /** The record of `CellFronts` for the cell whose interior has `interior` places from `base` on. */
  factor(base: number, interior: number): Int32Array {
    const { frontOf, firstChild, nextSibling } = this;
    const count = this.numberFronts(base, interior);
    const tables = new Int32Array(CellFronts.lengthBeforeWords(count));
    tables[0] = count;
    const fronts = new CellFronts(tables);
    const { firstPivot, firstWord, parent } = fronts;
    for (let j = 0; j < interior; j++) firstPivot[frontOf[j] + 1] = j + 1;
    firstChild.fill(NONE, 0, count + 1);

    for (let front = 0; front < count; front++) {
      const marked = this.markEntries(base + firstPivot[front], base + firstPivot[front + 1]);
      this.collectBorder(fronts, front, this.markChildren(fronts, front, marked));
      parent[front] = NONE;
      if (fronts.border(front) === 0) continue;
      const first = lowestPlace(this.words[firstWord[front]], this.words[firstWord[front] + 1]);
      parent[front] = first < interior ? frontOf[first] : count;
      nextSibling[front] = firstChild[parent[front]];
      firstChild[parent[front]] = front;
    }

    const record = new Int32Array(tables.length + firstWord[count]);
    record.set(tables);
    record.set(this.words.subarray(0, firstWord[count]), tables.length);
    return record;
  }

  private numberFronts(base: number, interior: number): number {
    const { frontOf } = this;
    const { startsFront } = this.pattern;
    let count = 0;
    for (let j = 0; j < interior; j++) {
      if (startsFront[base + j] !== 0 || j === 0) count++;
      frontOf[j] = count - 1;
    }
    return count;
  }

  /** Returns how many words are marked, as does the next. */
  private markEntries(firstPlace: number, endPlace: number): number {
    const { marks, marked } = this;
    const { entryStart, later } = this.pattern;
    let count = 0;
    for (let e = entryStart[firstPlace], end = entryStart[endPlace]; e < end; e++) {
      const word = later[e] >> 5;
      if (marks[word] === 0) marked[count++] = word;
      marks[word] |= 1 << later[e];
    }
    return count;
  }

  private markChildren({ firstWord }: CellFronts, front: number, count: number): number {
    const { marks, marked, words } = this;
    for (let child = this.firstChild[front]; child !== NONE; child = this.nextSibling[child]) {
      for (let i = firstWord[child], end = firstWord[child + 1]; i < end; i += 2) {
        if (marks[words[i]] === 0) marked[count++] = words[i];
        marks[words[i]] |= words[i + 1];
      }
    }
    return count;
  }

  /** Takes the marks that lie after the front's pivots, and clears all. */
  private collectBorder({ firstPivot, firstRow, firstWord }: CellFronts, front: number, count: number): void {
    const { marks, marked } = this;
    const endPivot = firstPivot[front + 1];
    let length = firstWord[front];
    let rows = firstRow[front];
    const words = (this.words = withRoomFor(this.words, length + 2 * count));
    sortRange(marked, 0, count);
    for (let i = 0; i < count; i++) {
      const word = marked[i];
      const bits = word === endPivot >> 5 ? marks[word] & (-1 << endPivot) : marks[word];
      marks[word] = 0;
      if (word < endPivot >> 5 || bits === 0) continue;
      words[length++] = word;
      words[length++] = bits;
      rows += countBits(bits);
    }
    firstWord[front + 1] = length;
    firstRow[front + 1] = rows;
  }
}

import { countBits } from "../../contract/bits.js";
import { CellFronts, lowestPlace, NO_FRONT, type CellPattern, type CellPlaces } from "../../contract/cell-fronts.js";

/** A set of places, as a bitmap and a list of its words that are not zero. */
class Marks {
  private count: number = 0;

  constructor(
    private readonly bits: Int32Array,
    private readonly marked: Int32Array,
  ) {
    bits.fill(0);
  }

  /** The most that `take` may write. */
  get room(): number {
    return 2 * this.count;
  }

  add(word: number, bits: number): void {
    if (this.bits[word] === 0) this.marked[this.count++] = word;
    this.bits[word] |= bits;
  }

  /** Makes those that lie after a front's pivots its border, and clears all. */
  take({ firstPivot, firstRow, firstWord, words }: CellFronts, front: number): void {
    const endPivot = firstPivot[front + 1];
    let length = firstWord[front];
    let rows = firstRow[front];
    for (const word of this.marked.subarray(0, this.count).sort()) {
      const bits = word === endPivot >> 5 ? this.bits[word] & (-1 << endPivot) : this.bits[word];
      this.bits[word] = 0;
      if (word < endPivot >> 5 || bits === 0) continue;
      words[length++] = word;
      words[length++] = bits;
      rows += countBits(bits);
    }
    firstWord[front + 1] = length;
    firstRow[front + 1] = rows;
    this.count = 0;
  }
}

export function factorSymbolically(
  { entryStart, later, startsFront }: CellPattern,
  { base, interior, places }: CellPlaces,
  record: Int32Array,
  work: Int32Array,
): number {
  const mapLength = (places >> 5) + 1;
  const marks = new Marks(work.subarray(0, mapLength), work.subarray(mapLength));
  const [frontOf, firstChild, nextSibling] = [0, 1, 2].map((k) => work.subarray(2 * mapLength + k * (places + 1)));
  let count = 0;
  for (let j = 0; j < interior; j++) {
    if (startsFront[base + j] !== 0 || j === 0) count++;
    frontOf[j] = count - 1;
  }
  const tables = CellFronts.lengthBeforeWords(count);
  if (tables > record.length) return -1;
  record.fill(0, 0, tables)[0] = count;
  const fronts = new CellFronts(record);
  const { firstPivot, firstWord, parent, words } = fronts;
  for (let j = 0; j < interior; j++) firstPivot[frontOf[j] + 1] = j + 1;
  firstChild.fill(NO_FRONT, 0, count + 1);

  for (let front = 0; front < count; front++) {
    for (let e = entryStart[base + firstPivot[front]], end = entryStart[base + firstPivot[front + 1]]; e < end; e++) {
      marks.add(later[e] >> 5, 1 << later[e]);
    }
    for (let child = firstChild[front]; child !== NO_FRONT; child = nextSibling[child]) {
      for (let i = firstWord[child]; i < firstWord[child + 1]; i += 2) marks.add(words[i], words[i + 1]);
    }
    if (firstWord[front] + marks.room > words.length) return -1;
    marks.take(fronts, front);
    parent[front] = NO_FRONT;
    if (fronts.border(front) === 0) continue;
    const first = lowestPlace(words[firstWord[front]], words[firstWord[front] + 1]);
    parent[front] = first < interior ? frontOf[first] : count;
    nextSibling[front] = firstChild[parent[front]];
    firstChild[parent[front]] = front;
  }
  return tables + firstWord[count];
}

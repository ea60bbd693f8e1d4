/** Lists of small sets of integers, kept flat. */
import { sharedInt32 } from "../../matrix/shared.js";

/** Set s is items[start[s], start[s + 1]), in increasing order. */
export interface Sets {
  readonly count: number;
  readonly start: Int32Array;
  readonly items: Int32Array;
}

/** Most ranges are too short to be worth the library's sort. */
export function sortRange(items: Int32Array, first: number, end: number): void {
  if (end - first > 32) items.subarray(first, end).sort();
  for (let i = first + 1; i < end; i++) {
    const item = items[i];
    let j = i;
    for (; j > first && items[j - 1] > item; j--) items[j] = items[j - 1];
    items[j] = item;
  }
}

export function sharedCopy(values: ArrayLike<number>): Int32Array {
  const copy = sharedInt32(values.length);
  copy.set(values);
  return copy;
}

/** The array itself if it is long enough, and else a copy with room to spare. */
export function withRoomFor(array: Int32Array, length: number): Int32Array {
  if (array.length >= length) return array;
  const grown = new Int32Array(2 * length);
  grown.set(array);
  return grown;
}

export function toSharedSets({ count, start, items }: Sets): Sets {
  return { count, start: sharedCopy(start.subarray(0, count + 1)), items: sharedCopy(items.subarray(0, start[count])) };
}

export class SetsBuilder implements Sets {
  count: number = 0;
  readonly start: Int32Array;
  items: Int32Array = new Int32Array(1024);
  private length: number = 0;

  constructor(mostSets: number) {
    this.start = new Int32Array(mostSets + 1);
  }

  /** The size of the set under construction. */
  get openSize(): number {
    return this.length - this.start[this.count];
  }

  add(item: number): void {
    if (this.length === this.items.length) this.items = withRoomFor(this.items, this.length + 1);
    this.items[this.length++] = item;
  }

  /** Ends the set under construction, whose items must differ. */
  close(): void {
    sortRange(this.items, this.start[this.count], this.length);
    this.start[++this.count] = this.length;
  }
}

export function sizeOf(sets: Sets, s: number): number {
  return sets.start[s + 1] - sets.start[s];
}

/** The first position in values[begin, end), which increase, whose value is at least `wanted`. */
export function lowerBound(values: Int32Array, begin: number, end: number, wanted: number): number {
  while (begin < end) {
    const middle = (begin + end) >>> 1;
    if (values[middle] < wanted) begin = middle + 1;
    else end = middle;
  }
  return begin;
}

export function contains(sets: Sets, s: number, item: number): boolean {
  const position = lowerBound(sets.items, sets.start[s], sets.start[s + 1], item);
  return position < sets.start[s + 1] && sets.items[position] === item;
}

function equal({ start, items }: Sets, a: number, b: number): boolean {
  const size = start[a + 1] - start[a];
  if (size !== start[b + 1] - start[b]) return false;
  for (let i = 0; i < size; i++) if (items[start[a] + i] !== items[start[b] + i]) return false;
  return true;
}

/** The different sets of two or more items, and which of them each given set is: -1 for a smaller one. */
export function distinctShared(sets: Sets): { distinct: Sets; indexOf: Int32Array } {
  const distinct = new SetsBuilder(sets.count);
  const indexOf = new Int32Array(sets.count).fill(-1);
  const bits = 33 - Math.clz32(sets.count + 1);
  const table = new Int32Array(2 ** bits).fill(-1);
  for (let s = 0; s < sets.count; s++) {
    if (sizeOf(sets, s) < 2) continue;
    let hash = 0;
    for (let i = sets.start[s]; i < sets.start[s + 1]; i++) {
      hash = Math.imul((hash ^ (hash >>> 15)) + sets.items[i] + 1, 0x9e3779b1);
    }
    let slot = hash >>> (32 - bits);
    while (table[slot] >= 0 && !equal(sets, table[slot], s)) slot = (slot + 1) % table.length;
    if (table[slot] >= 0) {
      indexOf[s] = indexOf[table[slot]];
      continue;
    }
    table[slot] = s;
    indexOf[s] = distinct.count;
    for (let i = sets.start[s]; i < sets.start[s + 1]; i++) distinct.add(sets.items[i]);
    distinct.close();
  }
  return { distinct, indexOf };
}

/** For each key below `count`, the positions that hold it. Negative keys are left out. */
export function positionsByKey(keys: Int32Array, count: number): Sets {
  const start = new Int32Array(count + 1);
  for (let i = 0; i < keys.length; i++) if (keys[i] >= 0) start[keys[i] + 1]++;
  for (let key = 0; key < count; key++) start[key + 1] += start[key];
  const next = start.slice();
  const items = new Int32Array(start[count]);
  for (let i = 0; i < keys.length; i++) if (keys[i] >= 0) items[next[keys[i]]++] = i;
  return { count, start, items };
}

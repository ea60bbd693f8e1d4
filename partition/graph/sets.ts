/** Lists of small sets of integers, kept flat. */
import { graphKernels } from "../../kernels/index.js";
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

/** Numbers the sets that differ in their items or their tags. `first` has the first set with each number. */
export function numberSets(sets: Sets, tags?: Int32Array): { numberOf: Int32Array; first: Int32Array } {
  const { count, start, items } = sets;
  const [numberOf, first] = [sharedInt32(count), new Int32Array(count)];
  const table = new Int32Array(2 ** (33 - Math.clz32(count)));
  const distinct = graphKernels().numberLists({ count, start, items, tags }, table, { numberOf, first });
  return { numberOf, first: first.subarray(0, distinct) };
}

/** The chosen sets one after the other, in shared memory. */
export function pickSets({ start, items }: Sets, chosen: Int32Array): Sets {
  const picked = { count: chosen.length, start: sharedInt32(chosen.length + 1) };
  const into = sharedInt32(graphKernels().countItems(start, chosen));
  for (let k = 0, next = 0; k < chosen.length; picked.start[++k] = next) {
    for (let i = start[chosen[k]], end = start[chosen[k] + 1]; i < end; i++) into[next++] = items[i];
  }
  return { ...picked, items: into };
}

/** For each key below `count`, the positions that hold it. Negative keys are left out. */
export function positionsByKey(
  keys: Int32Array,
  count: number,
  allocate = (length: number): Int32Array => new Int32Array(length),
): Sets {
  const [start, items] = [allocate(count + 1), allocate(keys.length)];
  graphKernels().groupByKey(keys, { start, items });
  return { count, start, items: items.subarray(0, start[count]) };
}

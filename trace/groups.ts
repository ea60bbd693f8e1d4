/** Sorting and grouping of millions of rows, without an object for each. The viewer loads this file too. */

/** Group g has the rows from first[g] up to first[g + 1] of `rows`, in their old order. */
export class Groups {
  readonly first: Int32Array;
  readonly rows: Int32Array;

  /** Rows with a negative group are left out. */
  constructor(groupOf: Int32Array, count: number) {
    const first = (this.first = new Int32Array(count + 1));
    for (let row = 0; row < groupOf.length; row++) if (groupOf[row] >= 0) first[groupOf[row] + 1]++;
    for (let group = 0; group < count; group++) first[group + 1] += first[group];
    const next = first.slice();
    this.rows = new Int32Array(first[count]);
    for (let row = 0; row < groupOf.length; row++) if (groupOf[row] >= 0) this.rows[next[groupOf[row]]++] = row;
  }

  of(group: number): Int32Array {
    return this.rows.subarray(this.first[group], this.first[group + 1]);
  }
}

const RADIX = 2 ** 16;

/** The rows in order of time, to the nanosecond, by a stable radix sort. Negative times and NaN are left out. */
export function inOrderOf(times: Float64Array): Int32Array {
  const digits = new Int32Array(times.length);
  let latest = 0;
  for (let row = 0; row < times.length; row++) {
    digits[row] = times[row] >= 0 ? (1000 * times[row]) & (RADIX - 1) : -1;
    if (times[row] > latest) latest = times[row];
  }
  let order = new Groups(digits, RADIX).rows;
  for (let unit = RADIX; unit <= 1000 * latest; unit *= RADIX) {
    for (let i = 0; i < order.length; i++) digits[i] = ((1000 * times[order[i]]) / unit) & (RADIX - 1);
    const moves = new Groups(digits.subarray(0, order.length), RADIX).rows;
    for (let i = 0; i < moves.length; i++) moves[i] = order[moves[i]];
    order = moves;
  }
  return order;
}

/** The first index below `count` for which `holds`, which is false up to some index and true from there on. */
export function firstWhere(count: number, holds: (index: number) => boolean): number {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The entry of `key`, which `make` provides at first. */
export function entryOf<K, V>(map: Map<K, V>, key: K, make: () => V): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = make()));
  return value;
}

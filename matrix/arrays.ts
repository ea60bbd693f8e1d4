/** What the solvers, and the traces, keep doing with plain arrays of numbers. */
import { sharedInt32 } from "./shared.js";

type Numbers = readonly number[] | Int32Array | Float64Array;

/** In shared memory. */
export function consecutive(first: number, length: number): Int32Array {
  const numbers = sharedInt32(length);
  for (let k = 0; k < length; k++) numbers[k] = first + k;
  return numbers;
}

export function concatenate(
  lists: readonly Int32Array[],
  allocate = (length: number): Int32Array => new Int32Array(length),
): Int32Array {
  const whole = allocate(lists.reduce((length, list) => length + list.length, 0));
  let at = 0;
  for (const list of lists) {
    whole.set(list, at);
    at += list.length;
  }
  return whole;
}

export function sameEntries(a: Numbers, b: Numbers): boolean {
  for (let k = 0; k < a.length; k++) if (a[k] !== b[k]) return false;
  return true;
}

/** The lengths of the lists from `first` up to `end`, which unlike their starts do not depend on what precedes them. */
export function lengthsOf(start: Int32Array, first: number, end: number): Int32Array {
  const lengths = sharedInt32(end - first);
  for (let k = first; k < end; k++) lengths[k - first] = start[k + 1] - start[k];
  return lengths;
}

/** The reverse of `lengthsOf`. */
export function startsOf(lengths: Int32Array): Int32Array {
  const start = sharedInt32(lengths.length + 1);
  for (let k = 0; k < lengths.length; k++) start[k + 1] = start[k] + lengths[k];
  return start;
}

export function sumOf(values: Numbers): number {
  let sum = 0;
  for (let k = 0; k < values.length; k++) sum += values[k];
  return sum;
}

/** At least 0. */
export function largestOf(values: Numbers): number {
  let largest = 0;
  for (let k = 0; k < values.length; k++) largest = Math.max(largest, values[k]);
  return largest;
}

/** What the solvers, and the traces, keep doing with plain arrays of numbers. */
import { sharedInt32 } from "./shared.js";

type Numbers = readonly number[] | Int32Array | Float64Array;

/** In shared memory. */
export function consecutive(first: number, length: number): Int32Array {
  const numbers = sharedInt32(length);
  for (let k = 0; k < length; k++) numbers[k] = first + k;
  return numbers;
}

export function concatenate(lists: readonly Int32Array[]): Int32Array {
  const whole = new Int32Array(lists.reduce((length, list) => length + list.length, 0));
  let at = 0;
  for (const list of lists) {
    whole.set(list, at);
    at += list.length;
  }
  return whole;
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

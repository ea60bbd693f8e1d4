import { largestOf, sumOf } from "../../../matrix/arrays.js";

/** Of all interfaces or clusters of a level, on whichever rank. */
export interface Sizes {
  readonly count: number;
  readonly sum: number;
  readonly largest: number;
}

export function sizesOf(whole: Int32Array): Sizes {
  return { count: whole.length, sum: sumOf(whole), largest: largestOf(whole) };
}

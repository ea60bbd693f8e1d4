/** Operations on views of one column. */
import { modulus, over, type Scalar } from "./scalar.js";
import { get, set, type View } from "./view.js";

export function divide(x: View, by: Scalar): void {
  const { words, width } = x.of;
  if (width === 1) for (let i = 0, at = x.at; i < x.rows; i++, at += x.down) words[at] /= by.re;
  else for (let i = 0; i < x.rows; i++) set(x, i, 0, over(get(x, i), by));
}

/** The first entry of the largest modulus, or `first` where there is none. */
export function positionOfLargest(x: View, first: number, end: number): number {
  let best = first;
  for (let i = first, largest = 0; i < end; i++) {
    const size = modulus(get(x, i));
    if (!(size > largest)) continue;
    best = i;
    largest = size;
  }
  return best;
}

/** A model problem in place on 64 ranks, which take about 5 GiB together. */
import { compareMemory } from "./in-place.support.js";

export default function (): Promise<void> {
  return compareMemory("poisson2d,n=512", 64);
}

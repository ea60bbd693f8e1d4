/** What rounding can explain, in each precision. The matrix is scaled so that its entries are about 1. */
import type { Precision } from "../../blocks/element-heap.js";

interface Rounding {
  /** A smaller pivot may be all rounding, given the growth in a large factor. */
  readonly weakPivot: number;
  /** A block with a smaller pivot, relative to its largest entry, is left unscaled. */
  readonly smallestScalingPivot: number;
  /** The square of a smaller tolerance would drown in the rounding of a Gram matrix. */
  readonly smallestGramTol: number;
  /** Relative to the longest of some vectors, what may be left of one outside the span of the others. */
  readonly outsideSpan: number;
}

export const ROUNDING: Record<Precision, Rounding> = {
  double: { weakPivot: 1e-8, smallestScalingPivot: 1e-7, smallestGramTol: 1e-6, outsideSpan: 1e-13 },
  single: { weakPivot: 1e-6, smallestScalingPivot: 1e-4, smallestGramTol: 1e-3, outsideSpan: 1e-6 },
};

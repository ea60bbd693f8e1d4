import { graphKernels, type Coarse } from "../../kernels/index.js";
import type { Advice } from "../bisect/advice.js";
import { AlgebraicBisector } from "../bisect/algebraic.js";
import { GeometricBisector } from "../bisect/geometric.js";
import { Splitter, weightOf, type Ordering, type Region } from "../bisect/ordering.js";
import type { Spans } from "../bisect/spans.js";

/** Planes go on down to fronts of at most this many unknowns. */
const LEAF_SIZE = 16;
/** A separator below this size joins the front before it, unless that grows past LARGEST_JOINED_FRONT. */
const SMALL_FRONT = 6;
const LARGEST_JOINED_FRONT = 20;
/** In a smaller region, even a ragged plane will do. */
const SMALLEST_FLAT = 64;

/** One thread's tools for dissecting. */
export class Dissector {
  readonly splitter: Splitter;
  readonly algebraic: AlgebraicBisector;
  private readonly geometric: GeometricBisector | undefined;
  private readonly kernels = graphKernels();
  private local: Int32Array | undefined;

  constructor(
    private readonly ordering: Ordering,
    spans: Spans | undefined,
    private readonly startsFront: Uint8Array,
  ) {
    this.splitter = new Splitter(ordering);
    this.algebraic = new AlgebraicBisector(ordering);
    this.geometric = spans && new GeometricBisector(ordering, spans);
  }

  /** False, and nothing has moved, if there is no good plane. */
  splitByPlane(region: Region): boolean {
    const { geometric } = this;
    if (!geometric?.bisect(region) || (!geometric.isFlat && region.end - region.begin >= SMALLEST_FLAT)) return false;
    this.splitter.split(region, geometric.side);
    return true;
  }

  /** Returns the advice for the halves. */
  splitByGraph(region: Region, advice: Advice, levels: readonly Coarse[]): Advice {
    const adviceBelow = this.algebraic.bisect(region, advice, levels);
    this.splitter.split(region, this.algebraic.side);
    return adviceBelow;
  }

  /** Orders a cell, or a region within one, and marks its fronts. Returns the size of the last, if that may grow. */
  orderByPlanes(region: Region): number {
    const { begin, end, level } = region;
    const { graph, order } = this.ordering;
    if (begin === end) return 0;
    const size = weightOf(graph, order, begin, end);
    if (size <= LEAF_SIZE || end - begin <= 2) {
      this.startsFront[begin] = 1;
      return size;
    }
    if (!this.splitByPlane(region)) {
      this.minimumDegree(region);
      return LARGEST_JOINED_FRONT;
    }
    const middle = begin + this.splitter.left;
    const separator = middle + this.splitter.right;
    const lastOnLeft = this.orderByPlanes({ begin, end: middle, level: level + 1 });
    const last = this.orderByPlanes({ begin: middle, end: separator, level: level + 1 }) || lastOnLeft;
    const own = weightOf(graph, order, separator, end);
    if (own === 0 || (last > 0 && Math.min(own, last) < SMALL_FRONT && last + own <= LARGEST_JOINED_FRONT)) {
      return last + own;
    }
    this.startsFront[separator] = 1;
    return own;
  }

  /** False, and nothing has moved, if factoring the region would take more than `mostFlops`. */
  minimumDegree({ begin, end, level }: Region, mostFlops: number = Infinity): boolean {
    const { graph, order, slot } = this.ordering;
    this.local ??= new Int32Array(slot.length);
    const selection = { list: order.subarray(begin, end), slot, level };
    return this.kernels.minimumDegree(graph, selection, this.startsFront.subarray(begin, end), this.local, mostFlops);
  }
}

import type { Advice } from "../bisect/advice.js";
import { AlgebraicBisector } from "../bisect/algebraic.js";
import { GeometricBisector } from "../bisect/geometric.js";
import { Splitter, type Ordering, type Region } from "../bisect/ordering.js";
import { PartsBisector } from "../bisect/parts.js";
import type { Spans } from "../bisect/spans.js";

/** A region of at most this many unknowns is one front. */
const LEAF_SIZE = 16;
/** A separator below this size joins the front before it, unless that grows past LARGEST_JOINED_FRONT. */
const SMALL_FRONT = 6;
const LARGEST_JOINED_FRONT = 20;
/** In a smaller region, a ragged geometric separator is not worth refining. */
const SMALLEST_REFINED = 64;

/** What the bisections may go by, besides the graph. */
export interface Guides {
  readonly spans: Spans | undefined;
  readonly parts: Int32Array | undefined;
}

/** One thread's tools for dissecting. */
export class Dissector {
  readonly splitter: Splitter;
  private readonly algebraic: AlgebraicBisector;
  private readonly geometric: GeometricBisector | undefined;
  private readonly byParts: PartsBisector | undefined;

  constructor(
    private readonly ordering: Ordering,
    { spans, parts }: Guides,
    private readonly startsFront: Uint8Array,
  ) {
    this.splitter = new Splitter(ordering);
    this.algebraic = new AlgebraicBisector(ordering);
    this.geometric = spans && new GeometricBisector(ordering, spans);
    this.byParts = parts && new PartsBisector(ordering, parts);
  }

  /** Splits a region above the cells, which is not empty. Returns the advice for its halves. */
  splitNode(region: Region, advice: Advice): Advice {
    if (!this.byParts?.bisect(region)) return this.split(region, advice);
    this.splitter.split(region, this.byParts.side);
    return advice;
  }

  /** Orders a cell, or a region within one, and marks its fronts. Returns the size of the last front. */
  orderCell(region: Region, advice: Advice): number {
    const { begin, end, level } = region;
    if (begin === end) return 0;
    const size = this.weigh(begin, end);
    if (size <= LEAF_SIZE || end - begin <= 2) {
      this.startsFront[begin] = 1;
      return size;
    }
    const adviceBelow = this.split(region, advice);
    const middle = begin + this.splitter.left;
    const separator = middle + this.splitter.right;
    const lastOnLeft = this.orderCell({ begin, end: middle, level: level + 1 }, adviceBelow);
    const last = this.orderCell({ begin: middle, end: separator, level: level + 1 }, adviceBelow) || lastOnLeft;
    const own = this.weigh(separator, end);
    if (own === 0 || (last > 0 && Math.min(own, last) < SMALL_FRONT && last + own <= LARGEST_JOINED_FRONT)) {
      return last + own;
    }
    this.startsFront[separator] = 1;
    return own;
  }

  private split(region: Region, advice: Advice): Advice {
    if (advice.useCoordinates && this.geometric?.bisect(region)) {
      const { side, isFlat } = this.geometric;
      const keep = isFlat || region.end - region.begin < SMALLEST_REFINED;
      if (!keep) this.algebraic.improve(region, side);
      this.splitter.split(region, keep ? side : this.algebraic.side);
      return advice;
    }
    const adviceBelow = this.algebraic.bisect(region, advice);
    this.splitter.split(region, this.algebraic.side);
    return adviceBelow;
  }

  private weigh(begin: number, end: number): number {
    const { weights, order } = this.ordering;
    if (weights === undefined) return end - begin;
    let weight = 0;
    for (let k = begin; k < end; k++) weight += weights[order[k]];
    return weight;
  }
}

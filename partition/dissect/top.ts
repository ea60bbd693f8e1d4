/**
 * The top of a dissection, where a region is too large for one thread or one rank (Cambier and Darve, "A task-based
 * distributed parallel sparsified nested dissection algorithm", 2021, Algorithm 2). No vertex moves: each rank marks its
 * own, and a halo exchange ends each level.
 *
 * Which regions are cut here depends on their sizes alone, so that any team finds the same separators.
 */
import { LEFT, RIGHT, SEPARATOR } from "../../kernels/index.js";
import { sharedInt32, sharedUint8 } from "../../matrix/shared.js";
import { isFlat, isGood } from "../bisect/geometric.js";
import { Splitter, type Ordering, type Region } from "../bisect/ordering.js";
import type { Spans } from "../bisect/spans.js";
import { totalOf, updateGhosts, type Halo } from "../exchange/halo.js";
import { reduce, type Team } from "../exchange/team.js";
import { chunksOf, type SpreadRegion } from "./regions.js";
import { GraphCutter } from "./top-graph.js";
import { cutByParts } from "./top-parts.js";
import { choosePlanes, cutByPlanes } from "./top-planes.js";

/** Planes leave about 128 subtrees to share out, unless they would be smaller or larger than these. */
const SUBTREES = 96;
const SMALLEST_CUT = 2 ** 12;
const LARGEST_SUBTREE = 2 ** 18;

/** A separator of the top, or a subtree below it that is still to be dissected. */
export interface Piece extends SpreadRegion {
  readonly isOpen: boolean;
}

export interface TopOptions {
  /** The number of levels of separators above the cells. */
  readonly depth: number;
  /** Without a plane, a graph with more edges than this, counted at both ends, is too large for one rank. */
  readonly gatheredEdges: number;
  readonly spans?: Spans;
  /** The user's parts, as the heights of a single direction. */
  readonly parts?: Spans;
}

/** Cuts order[0, end) of each rank, and returns the pieces in postorder, which `order` then has too. */
export function cutTop(team: Team, halo: Halo, ordering: Ordering, end: number, options: TopOptions): Piece[] {
  const [size, edges] = reduce(team, "sum", () => [end, ordering.graph.start[halo.own]]);
  const cutter = new TopCutter(team, halo, ordering, options, edges / totalOf(halo));
  const pieces = new Map<number, Piece>();
  let regions = [cutter.regionOf(1, { begin: 0, end }, 0, size)];
  while (regions.length > 0) {
    for (const region of regions) pieces.set(region.node, { ...region, isOpen: true });
    const splits = cutter.split(regions.filter(({ size, level }) => size > 0 && level <= options.depth));
    for (const { separator } of splits) pieces.set(separator.node, { ...separator, isOpen: false });
    regions = splits.flatMap(({ halves }) => halves);
  }
  const postorder = (node: number): Piece[] => {
    const piece = pieces.get(node)!;
    return piece.isOpen ? [piece] : [...postorder(2 * node), ...postorder(2 * node + 1), piece];
  };
  return postorder(1);
}

class TopCutter {
  /** By position in `order`. */
  private readonly side: Uint8Array;
  private readonly spare: Int32Array;
  private readonly byGraph: GraphCutter;

  constructor(
    private readonly team: Team,
    private readonly halo: Halo,
    private readonly ordering: Ordering,
    private readonly options: TopOptions,
    private readonly meanDegree: number,
  ) {
    [this.side, this.spare] = team.once(() => [sharedUint8(halo.own), sharedInt32(halo.own)] as const);
    this.byGraph = new GraphCutter(team, halo, ordering, options.gatheredEdges);
  }

  regionOf(node: number, { begin, end }: Omit<Region, "level">, first: number, size: number): SpreadRegion {
    const { ranks } = this.team;
    const leader = Math.min(ranks - 1, Math.floor(((first + size / 2) * ranks) / Math.max(1, totalOf(this.halo))));
    return { node, level: 32 - Math.clz32(node), begin, end, first, size, leader };
  }

  /** Splits the regions that span parts, the large ones that have a good plane, and the larger ones that have none. */
  split(regions: readonly SpreadRegion[]): { halves: SpreadRegion[]; separator: SpreadRegion }[] {
    const { team, halo, ordering, side, options } = this;
    const byParts = new Set(options.parts && cutByParts(team, ordering, options.parts, regions, side));
    const byPlanes = new Set(this.cutFlat(regions.filter((region) => !byParts.has(region))));
    const isCut = (region: SpreadRegion): boolean => byParts.has(region) || byPlanes.has(region);
    // A graph that is cut here at all is cut into smaller subtrees, which are easier to share out.
    const isLarge = ({ size, level }: SpreadRegion): boolean =>
      size * this.meanDegree > options.gatheredEdges / (level > 1 ? 2 : 1);
    this.byGraph.cut(
      regions.filter((region) => !isCut(region) && isLarge(region)),
      side,
    );

    const cut = regions.filter((region) => isCut(region) || isLarge(region));
    if (cut.length === 0) return [];
    const counts = this.rearrange(cut);
    updateGhosts(team, halo, ordering.slot);
    const totals = reduce(team, "sum", () => cut.flatMap(({ node }) => counts.get(node)!));
    return cut.map(({ node, begin, end, first }, index) => {
      const [left, right, separator] = totals.subarray(3 * index, 3 * index + 3);
      const [leftHere, rightHere] = counts.get(node)!;
      const [middle, last] = [begin + leftHere, begin + leftHere + rightHere];
      return {
        halves: [
          this.regionOf(2 * node, { begin, end: middle }, first, left),
          this.regionOf(2 * node + 1, { begin: middle, end: last }, first + left, right),
        ],
        separator: this.regionOf(node, { begin: last, end }, first + left + right, separator),
      };
    });
  }

  /** Fills `side` for the large regions that have a good plane, and returns those. */
  private cutFlat(regions: readonly SpreadRegion[]): SpreadRegion[] {
    const {
      team,
      ordering,
      options: { spans },
    } = this;
    const smallest = Math.min(LARGEST_SUBTREE, Math.max(SMALLEST_CUT, totalOf(this.halo) / SUBTREES));
    const large = regions.filter(({ size }) => size >= smallest);
    if (!spans || large.length === 0) return [];
    const choices = choosePlanes(team, ordering, spans, large);
    const cuts = cutByPlanes(team, ordering, spans, large, choices, this.side);
    const isTaken = reduce(team, "max", () =>
      large.map(({ node, size }) => {
        const cut = cuts.get(node);
        return Number(cut !== undefined && isFlat(cut) && isGood(cut, size, choices.get(node)!, spans));
      }),
    );
    return large.filter((_, index) => isTaken[index] === 1);
  }

  /** Orders each region as left, right, separator, and returns the sizes of these on this rank. */
  private rearrange(regions: readonly SpreadRegion[]): Map<number, number[]> {
    const { team, side, spare } = this;
    const { order } = this.ordering;
    const chunks = chunksOf(regions);
    const sizes = team.once(() => sharedInt32(3 * chunks.length));
    const splitter = new Splitter({ ...this.ordering, order: spare });
    team.forEach("split", chunks.length, (index) => {
      const { begin, end } = chunks[index];
      spare.set(order.subarray(begin, end), begin);
      splitter.split(chunks[index], side.subarray(begin));
      sizes.set([splitter.left, splitter.right, end - begin - splitter.left - splitter.right], 3 * index);
    });

    const counts = new Map(regions.map(({ node }) => [node, [0, 0, 0]]));
    const before = chunks.map(({ node }, index) => {
      const sofar = counts.get(node)!;
      counts.set(
        node,
        [LEFT, RIGHT, SEPARATOR].map((s) => sofar[s] + sizes[3 * index + s]),
      );
      return sofar;
    });
    const beginOf = new Map(regions.map(({ node, begin }) => [node, begin]));
    team.forEach("join sides", chunks.length, (index) => {
      const { node, begin } = chunks[index];
      for (let s = LEFT, from = begin, first = beginOf.get(node)!; s <= SEPARATOR; first += counts.get(node)![s++]) {
        order.set(spare.subarray(from, (from += sizes[3 * index + s])), first + before[index][s]);
      }
    });
    return counts;
  }
}

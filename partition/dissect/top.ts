/**
 * The top of a geometric dissection, where a region is too large for one thread or one rank (Cambier and Darve, "A
 * task-based distributed parallel sparsified nested dissection algorithm", 2021, Algorithm 2). No vertex moves: each
 * rank counts and marks its own, and a halo exchange ends each level. O(vertices / ranks) a level.
 *
 * Which regions are cut here depends on their sizes alone, so that any team finds the same separators.
 */
import { sharedInt32, sharedUint8 } from "../../matrix/shared.js";
import { Cutter, isFlat, isGood, joinCuts, type Choice, type Cut } from "../bisect/geometric.js";
import type { Ordering, Region } from "../bisect/ordering.js";
import { LEFT, RIGHT, SEPARATOR, splitCost } from "../bisect/sides.js";
import type { Spans } from "../bisect/spans.js";
import { totalOf, updateGhosts, type Halo } from "../exchange/halo.js";
import { consult, holdsEverywhere, reduce, type Team } from "../exchange/team.js";
import { refineInBands } from "./band.js";
import { chunksOf, type SpreadRegion } from "./regions.js";
import { choosePlanes } from "./top-planes.js";
import { sweepSpans } from "./top-sweeps.js";

/** The top leaves about 128 subtrees to share out, unless they would be smaller or larger than these. */
const SUBTREES = 96;
const SMALLEST_CUT = 2 ** 12;
const LARGEST_SUBTREE = 2 ** 18;
/** A smaller region with a ragged cut is left to one thread, which can refine it as a whole. */
export const SMALLEST_BANDED = 2 ** 15;

/** A separator of the top, or a subtree below it that is still to be dissected. */
export interface Piece extends SpreadRegion {
  readonly isOpen: boolean;
}

/** Cuts order[0, end) of each rank, and returns the pieces in postorder, which `order` then has too. */
export function cutTop(team: Team, halo: Halo, ordering: Ordering, spans: Spans, end: number, depth: number): Piece[] {
  const smallest = Math.min(LARGEST_SUBTREE, Math.max(SMALLEST_CUT, totalOf(halo) / SUBTREES));
  const cutter = new TopCutter(team, halo, ordering, spans);
  const pieces = new Map<number, Piece>();
  let regions = [cutter.regionOf(1, { begin: 0, end }, 0, reduce(team, "sum", () => [end])[0])];
  while (regions.length > 0) {
    for (const region of regions) pieces.set(region.node, { ...region, isOpen: true });
    const splits = cutter.split(regions.filter(({ size, level }) => size >= smallest && level < depth));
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

  constructor(
    private readonly team: Team,
    private readonly halo: Halo,
    private readonly ordering: Ordering,
    private readonly spans: Spans,
  ) {
    [this.side, this.spare] = team.once(() => [sharedUint8(halo.own), sharedInt32(halo.own)] as const);
  }

  regionOf(node: number, { begin, end }: Omit<Region, "level">, first: number, size: number): SpreadRegion {
    const { ranks } = this.team;
    const leader = Math.min(ranks - 1, Math.floor(((first + size / 2) * ranks) / totalOf(this.halo)));
    return { node, level: 32 - Math.clz32(node), begin, end, first, size, leader };
  }

  /** Splits those regions that have a good plane. */
  split(regions: readonly SpreadRegion[]): { halves: SpreadRegion[]; separator: SpreadRegion }[] {
    if (regions.length === 0) return [];
    const { team, halo, ordering, spans } = this;
    const held = regions.filter(({ begin, end }) => begin < end);
    const { choices, cuts } = this.cut(held, spans, this.side);
    const good = held.filter(({ node, size }) => {
      const cut = cuts.get(node);
      return cut && isGood(cut, size, choices.get(node)!, spans) && (isFlat(cut) || size >= SMALLEST_BANDED);
    });
    const ragged = good.filter(({ node }) => !isFlat(cuts.get(node)!));
    if (!holdsEverywhere(team, () => ragged.length === 0)) this.improve(ragged, cuts);
    const counts = this.rearrange(good);
    updateGhosts(team, halo, ordering.slot);

    const totals = reduce(team, "sum", () => regions.flatMap(({ node }) => counts.get(node) ?? [0, 0, 0]));
    return regions.flatMap(({ node, begin, end, first }, index) => {
      const [left, right, separator] = totals.subarray(3 * index, 3 * index + 3);
      if (left + right + separator === 0) return [];
      const [leftHere, rightHere] = counts.get(node) ?? [0, 0];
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

  /** Refines each cut, or a sweep's where that is better. */
  private improve(regions: readonly SpreadRegion[], cuts: Map<number, Cut>): void {
    const { team, halo, ordering, side } = this;
    const sweptSide = team.once(() => sharedUint8(halo.own));
    const swept = this.cut(regions, sweepSpans(team, halo, ordering, regions, this.spans), sweptSide).cuts;
    const better = regions.filter(({ node, size }) => {
      const cost = ({ above, separator }: Cut): number => splitCost(size - above - separator, above, separator);
      return swept.has(node) && cost(swept.get(node)!) < cost(cuts.get(node)!);
    });
    team.once(() => better.forEach(({ begin, end }) => side.set(sweptSide.subarray(begin, end), begin)));
    for (const { node } of better) cuts.set(node, swept.get(node)!);
    refineInBands(team, halo, ordering, regions, cuts, side);
  }

  /** Fills `side` for each region that has a balanced plane. The cuts are over all ranks. */
  private cut(
    regions: readonly SpreadRegion[],
    spans: Spans,
    side: Uint8Array,
  ): { choices: Map<number, Choice>; cuts: Map<number, Cut> } {
    const { team, ordering } = this;
    const choices = choosePlanes(team, ordering, spans, regions);
    const chunks = chunksOf(regions.filter(({ node }) => choices.get(node)!.offset >= 0));
    const tallies = team.once(() => sharedInt32(4 * chunks.length));
    const cutter = new Cutter(ordering, spans);
    team.forEach("cut", chunks.length, (index) => {
      const { node, begin, end } = chunks[index];
      cutter.cut(begin, end, choices.get(node)!, side.subarray(begin));
      tallies.set([cutter.above, cutter.separator, cutter.edge, cutter.outermost], 4 * index);
    });
    const questions = chunks.map(({ node, leader }, index) => {
      const [above, separator, edge, outermost] = tallies.subarray(4 * index, 4 * index + 4);
      return { topic: node, leader, body: { above, separator, edge, outermost } };
    });
    const cuts = consult(team, questions, (parts) => new Array<Cut>(parts.length).fill(parts.reduce(joinCuts)));
    return { choices, cuts };
  }

  /** Orders each region as left, right, separator, and returns the sizes of these on this rank. */
  private rearrange(regions: readonly SpreadRegion[]): Map<number, number[]> {
    const { team, side, spare } = this;
    const { order, slot } = this.ordering;
    const chunks = chunksOf(regions);
    const sizes = team.once(() => sharedInt32(3 * chunks.length));
    team.forEach("count sides", chunks.length, (index) => {
      const { begin, end } = chunks[index];
      spare.set(order.subarray(begin, end), begin);
      const [right, separator] = [RIGHT, SEPARATOR].map((bit) => sumOfBits(side, begin, end, bit) / bit);
      sizes.set([end - begin - right - separator, right, separator], 3 * index);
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
    team.forEach("split", chunks.length, (index) => {
      const { node, level, begin, end } = chunks[index];
      const [left, right] = counts.get(node)!;
      const next = Int32Array.from(
        [0, left, left + right],
        (start, s) => beginOf.get(node)! + start + before[index][s],
      );
      const firstOfSeparator = next[SEPARATOR];
      distribute(spare.subarray(begin, end), side.subarray(begin, end), order, next);
      for (let k = firstOfSeparator; k < next[SEPARATOR]; k++) slot[order[k]] = ~level;
    });
    return counts;
  }
}

function sumOfBits(side: Uint8Array, begin: number, end: number, bit: number): number {
  let sum = 0;
  for (let k = begin; k < end; k++) sum += side[k] & bit;
  return sum;
}

/** Writes each vertex to the next position of its side. */
function distribute(vertices: Int32Array, side: Uint8Array, order: Int32Array, next: Int32Array): void {
  for (let k = 0; k < vertices.length; k++) order[next[side[k]]++] = vertices[k];
}

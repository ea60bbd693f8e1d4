/**
 * Bisects spread regions from the graph alone. As on one thread (algebraic.ts), sweeps compete with the multilevel
 * method, and a winner of all regions goes on alone.
 */
import { isBalanced, splitCost } from "../../kernels/index.js";
import { sharedInt32, sharedUint8 } from "../../matrix/shared.js";
import type { Ordering } from "../bisect/ordering.js";
import { isScattered, updateGhosts, type Halo } from "../exchange/halo.js";
import type { Team } from "../exchange/team.js";
import { refineInBands, weighSides, type Layer } from "./band.js";
import { chunksOf, type SpreadRegion } from "./regions.js";
import { bisectSpread } from "./top-multilevel.js";
import { choosePlanes, cutByPlanes } from "./top-planes.js";
import { sweepSpans } from "./top-sweeps.js";

/** Sides by vertex, and what each region's cost; infinite if they are not balanced. */
interface Candidate {
  readonly side: Int32Array;
  readonly costs: readonly number[];
}

export class GraphCutter {
  private sweeps: "compete" | "won" | "lost" | undefined;

  constructor(
    private readonly team: Team,
    private readonly halo: Halo,
    private readonly ordering: Ordering,
    private readonly gatheredEdges: number,
  ) {}

  /** Fills `side`, by position. All ranks name the same regions. */
  cut(regions: readonly SpreadRegion[], side: Uint8Array): void {
    if (regions.length === 0) return;
    const { team, halo, ordering } = this;
    const { graph, order } = ordering;
    // A sweep would change ranks at almost every step, and a grid is seldom numbered so.
    this.sweeps ??= isScattered(team, graph, halo) ? "lost" : "compete";
    const region = team.once(() => sharedInt32(ordering.slot.length).fill(-1));
    this.inChunks(regions, "mark regions", (begin, end, index) => {
      for (let k = begin; k < end; k++) region[order[k]] = index;
    });
    updateGhosts(team, halo, region);
    const layer = { graph, halo, region, leaders: regions.map(({ leader }) => leader) };

    const swept = this.sweeps === "lost" ? undefined : this.sweep(regions, layer);
    const isSettled = this.sweeps === "won" && swept!.costs.every((cost) => cost < Infinity);
    const other = isSettled ? undefined : this.judge(layer, bisectSpread(team, layer, this.gatheredEdges));
    const winners = regions.map((_, r) => (swept && !(other && other.costs[r] <= swept.costs[r]) ? swept : other!));
    this.sweeps = !winners.includes(swept!) ? "lost" : winners.includes(other!) ? "compete" : "won";
    this.inChunks(regions, "take sides", (begin, end, index) => {
      for (let k = begin, found = winners[index].side; k < end; k++) side[k] = found[order[k]];
    });
  }

  private sweep(regions: readonly SpreadRegion[], layer: Layer): Candidate {
    const { team, halo, ordering } = this;
    const spans = sweepSpans(
      team,
      halo,
      ordering,
      regions.filter(({ begin, end }) => begin < end),
    );
    const [byPosition, side] = team.once(() => [sharedUint8(halo.own), sharedInt32(halo.own)] as const);
    cutByPlanes(team, ordering, spans, regions, choosePlanes(team, ordering, spans, regions), byPosition);
    this.inChunks(regions, "take sides", (begin, end) => {
      for (let k = begin; k < end; k++) side[ordering.order[k]] = byPosition[k];
    });
    refineInBands(team, layer, side);
    return this.judge(layer, side);
  }

  private judge(layer: Layer, side: Int32Array): Candidate {
    const weights = weighSides(this.team, layer, side);
    const costs = layer.leaders.map((_, r) => {
      const [left, right, separator] = weights.subarray(3 * r);
      return isBalanced(left, right, separator) ? splitCost(left, right, separator) : Infinity;
    });
    return { side, costs };
  }

  private inChunks(
    regions: readonly SpreadRegion[],
    name: string,
    task: (begin: number, end: number, index: number) => void,
  ): void {
    const chunks = chunksOf(regions.map((region, index) => ({ ...region, index })));
    this.team.forEach(name, chunks.length, (k) => task(chunks[k].begin, chunks[k].end, chunks[k].index));
  }
}

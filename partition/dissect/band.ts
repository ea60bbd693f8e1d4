/**
 * Refines the ragged separator of a large region within a band of a few steps around it (Chevalier and Pellegrini,
 * 2008). Only the band goes to the region's leader, and two heavy vertices stand for the rest of the sides.
 */
import { sharedUint8 } from "../../matrix/shared.js";
import { Bisection } from "../bisect/bisection.js";
import type { Cut } from "../bisect/geometric.js";
import type { Ordering } from "../bisect/ordering.js";
import { Refiner } from "../bisect/refine.js";
import { LEFT, RIGHT, SEPARATOR } from "../bisect/sides.js";
import { WeightedGraph } from "../bisect/subgraph.js";
import { globalOf, type Halo } from "../exchange/halo.js";
import { consult, type Team } from "../exchange/team.js";
import { request } from "../exchange/transfer.js";
import { lowerBound, sharedCopy } from "../graph/sets.js";
import type { SpreadRegion } from "./regions.js";

const STEPS = 3;

/** One rank's vertices of a band, in increasing order and by their global numbers. */
interface BandPart {
  readonly vertices: Int32Array;
  readonly side: Int32Array;
  readonly start: Int32Array;
  readonly neighbours: Int32Array;
  /** Of the two sides of the whole region. */
  readonly sizes: readonly number[];
}

/** Changes `side`, which goes by position in the order. */
export function refineInBands(
  team: Team,
  halo: Halo,
  ordering: Ordering,
  regions: readonly SpreadRegion[],
  cuts: Map<number, Cut>,
  side: Uint8Array,
): void {
  const inBand = markBands(team, halo, ordering, regions, side);
  const bands = team.once(() =>
    regions.map((region) => {
      const { above, separator } = cuts.get(region.node)!;
      const positions: number[] = [];
      for (let k = region.begin; k < region.end; k++) if (inBand[ordering.order[k]]) positions.push(k);
      const sizes = [region.size - above - separator, above];
      return { positions: sharedCopy(positions), part: { ...describe(halo, ordering, positions, side), sizes } };
    }),
  );
  const questions = regions.map(({ node, leader }, index) => ({ topic: node, leader, body: bands[index].part }));
  const refined = consult(team, questions, refineBand);
  team.forEach("take refined sides", regions.length, (index) => {
    refined.get(regions[index].node)!.forEach((taken, k) => (side[bands[index].positions[k]] = taken));
  });
}

/** A breadth-first search from all separators at once, which goes on at the owner of each ghost that it meets. */
function markBands(
  team: Team,
  halo: Halo,
  { graph, order, slot }: Ordering,
  regions: readonly SpreadRegion[],
  side: Uint8Array,
): Uint8Array {
  const inBand = team.once(() => sharedUint8(slot.length));
  // The thread that `once` uses keeps the front.
  let front: number[] = [];
  const reach = (v: number): void => {
    if (inBand[v] || slot[v] < 0) return;
    inBand[v] = 1;
    front.push(v);
  };
  team.once(() => {
    for (const { begin, end } of regions) {
      for (let k = begin; k < end; k++) if (side[k] === SEPARATOR) reach(order[k]);
    }
  });
  for (let step = 0; step < STEPS; step++) {
    const ghosts = team.once(() => {
      const behind = front;
      front = [];
      for (const v of behind) for (let e = graph.start[v]; e < graph.start[v + 1]; e++) reach(graph.neighbours[e]);
      const ghosts = front.filter((v) => v >= halo.own).map((v) => globalOf(halo, v));
      front = front.filter((v) => v < halo.own);
      return sharedCopy(ghosts);
    });
    const { send } = request(team, halo.starts, ghosts);
    team.once(() => send.forEach((reached) => reached?.forEach(reach)));
  }
  return inBand;
}

function describe(
  halo: Halo,
  { graph, order, slot }: Ordering,
  positions: readonly number[],
  side: Uint8Array,
): Omit<BandPart, "sizes"> {
  const [start, neighbours]: number[][] = [[0], []];
  for (const k of positions) {
    for (let e = graph.start[order[k]]; e < graph.start[order[k] + 1]; e++) {
      const u = graph.neighbours[e];
      if (u !== order[k] && slot[u] >= 0) neighbours.push(globalOf(halo, u));
    }
    start.push(neighbours.length);
  }
  return {
    vertices: sharedCopy(positions.map((k) => halo.first + order[k])),
    side: sharedCopy(positions.map((k) => side[k])),
    start: sharedCopy(start),
    neighbours: sharedCopy(neighbours),
  };
}

/** The vertices of a band, and after them an anchor for each side. */
class BandGraph extends WeightedGraph {
  readonly side: number[];

  constructor(parts: readonly BandPart[]) {
    super();
    const numbers = Int32Array.from(parts.flatMap(({ vertices }) => [...vertices]));
    const size = numbers.length;
    this.side = [...parts.flatMap(({ side }) => [...side]), LEFT, RIGHT];
    this.reserve(
      size + 2,
      parts.reduce((edges, part) => edges + part.neighbours.length, size),
    );
    const rims: number[][] = [[], []];
    let [v, next] = [0, 0];
    for (const { vertices, start, neighbours } of parts) {
      for (let k = 0; k < vertices.length; k++, this.start[++v] = next) {
        let isOnRim = false;
        for (let e = start[k]; e < start[k + 1]; e++) {
          const u = lowerBound(numbers, 0, size, neighbours[e]);
          if (u < size && numbers[u] === neighbours[e]) this.neighbours[next++] = u;
          else isOnRim = true;
        }
        if (!isOnRim) continue;
        this.neighbours[next++] = size + this.side[v];
        rims[this.side[v]].push(v);
      }
    }
    this.weights.fill(1, 0, size);
    [this.vertices, this.totalWeight] = [size + 2, size];
    for (const anchor of [LEFT, RIGHT]) {
      this.neighbours.set(rims[anchor], next);
      this.start[++v] = next += rims[anchor].length;
      this.weights[size + anchor] = parts[0].sizes[anchor] - (this.side.filter((side) => side === anchor).length - 1);
      this.totalWeight += this.weights[size + anchor];
    }
  }
}

/** The new sides of each part. */
function refineBand(parts: readonly BandPart[]): Int32Array[] {
  const graph = new BandGraph(parts);
  const bisection = new Bisection();
  bisection.reset(graph);
  graph.side.forEach((side, v) => bisection.take(v, graph.weights[v], side));
  new Refiner().refine(graph, bisection);
  const anchorsStay = bisection.side[graph.vertices - 2] === LEFT && bisection.side[graph.vertices - 1] === RIGHT;
  let next = 0;
  return parts.map(({ side }) =>
    anchorsStay ? sharedCopy(bisection.side.subarray(next, (next += side.length))) : side,
  );
}

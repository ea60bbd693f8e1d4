/**
 * Multilevel bisection of regions that are spread over ranks. All ranks and threads coarsen them, each leader bisects
 * a coarse region, and on the way back only bands travel. O(edges / ranks), and the bands.
 */
import { sharedInt32 } from "../../matrix/shared.js";
import { totalOf, withGhosts } from "../exchange/halo.js";
import { reduce, type Team } from "../exchange/team.js";
import { fetch } from "../exchange/transfer.js";
import { labelClusters } from "../quotient/clusters.js";
import { quotientBy } from "../quotient/quotient.js";
import { bisectOnLeaders, refineInBands, type Layer } from "./band.js";

/** Coarsening ends once a round keeps more than this share of the vertices, as it does of isolated ones. */
const STALLED = 0.75;

/** The side of each own vertex. The regions are coarsened until together they have at most `gatheredEdges`. */
export function bisectSpread(team: Team, layer: Layer, gatheredEdges: number): Int32Array {
  const coarse = quotientBy(team, layer, labelClusters(team, layer, layer.region));
  const ownRegion = team.once(() => {
    const region = sharedInt32(coarse.leaders.length);
    for (let c = 0; c < region.length; c++) region[c] = layer.region[coarse.leaders[c]];
    return region;
  });
  const above = { ...coarse, leaders: layer.leaders, region: withGhosts(team, coarse.halo, ownRegion) };
  const [edges] = reduce(team, "sum", () => [coarse.graph.start[coarse.graph.vertices]]);
  const isCoarsest = edges <= gatheredEdges || totalOf(coarse.halo) > STALLED * totalOf(layer.halo);
  const coarseSide = isCoarsest ? bisectOnLeaders(team, above) : bisectSpread(team, above, gatheredEdges);
  const side = fetch(team, coarse.toMembers, coarseSide, layer.halo.own);
  refineInBands(team, layer, side);
  return side;
}

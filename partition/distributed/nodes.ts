/** From a graph of unknowns to that of their mesh nodes, which is the one that is dissected, and back. */
import { graphKernels } from "../../kernels/index.js";
import { sharedInt32 } from "../../matrix/shared.js";
import type { Team } from "../exchange/team.js";
import { fetchColumns, type Plan } from "../exchange/transfer.js";
import { consecutive } from "../../matrix/arrays.js";
import { findNodes } from "../quotient/nodes.js";
import { quotientBy, type Quotient } from "../quotient/quotient.js";
import type { DistributedGraph } from "./graph.js";
import type { Spots } from "./placement.js";

/** The plan that takes entries sources[k] of this rank to its own entries k. */
function picking({ rank, ranks }: Team, sources: Int32Array, targets: Int32Array): Plan {
  const none = new Array<Int32Array | undefined>(ranks).fill(undefined);
  return { send: none.with(rank, sources), receive: none.with(rank, targets) };
}

/** A node's unknowns take its places in their order. Only the first can start a front. */
function spotsOfMembers(team: Team, { send, receive }: Plan, spots: Spots, members: number): Spots {
  const packs = team.once(() => {
    const taken = new Int32Array(spots.length / 2);
    return send.map((nodes) => {
      if (!nodes) return undefined;
      const pack = sharedInt32(2 * nodes.length);
      for (let k = 0; k < nodes.length; k++) {
        const node = nodes[k];
        pack[2 * k] = spots[2 * node];
        pack[2 * k + 1] = taken[node] === 0 ? spots[2 * node + 1] : (spots[2 * node + 1] & ~1) + 2 * taken[node];
        taken[node]++;
      }
      return pack;
    });
  });
  const arrived = team.allToAll(packs);
  return team.once(() => {
    const result = sharedInt32(2 * members);
    receive.forEach((targets, rank) => {
      if (targets)
        graphKernels().copyEntries({ from: arrived[rank]!, to: result, targets }, 2, { begin: 0, end: targets.length });
    });
    return result;
  });
}

function mergeGroups(team: Team, unknowns: DistributedGraph): Quotient | undefined {
  const labels = unknowns.findGroups?.();
  return labels && quotientBy(team, unknowns, labels);
}

/** The user's parts may cut through a node, so with those the unknowns stay apart. */
export function graphOfNodes(
  team: Team,
  unknowns: DistributedGraph,
): DistributedGraph & { toUnknowns: (spots: Spots) => Spots } {
  const { graph, halo, coordinates, parts } = unknowns;
  const nodes = parts ? undefined : (findNodes(team, unknowns) ?? mergeGroups(team, unknowns));
  if (!nodes) return { graph, halo, coordinates, parts, toUnknowns: (spots) => spots };
  const { leaders, toMembers } = nodes;
  const toNodes = picking(
    team,
    leaders,
    team.once(() => consecutive(0, leaders.length)),
  );
  return {
    graph: nodes.graph,
    halo: nodes.halo,
    coordinates: coordinates && fetchColumns(team, toNodes, coordinates, leaders.length),
    toUnknowns: (spots) => spotsOfMembers(team, toMembers, spots, halo.own),
  };
}

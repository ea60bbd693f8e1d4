/** Dissects whole graphs of which each rank takes a run. Returns each one's depth and spots, and the most that a rank held. */
import { sharedCopy } from "../../../dist/partition/graph/sets.js";
import { dissectDistributed } from "../../../dist/partition/distributed/patch.js";
import { placeInteriors } from "../../../dist/partition/distributed/placement.js";
import { placeVertices } from "../../../dist/partition/distributed/square.js";
import { localize } from "../../../dist/partition/exchange/halo.js";
import { evenStarts } from "../../../dist/solvers/prepare/row-blocks.js";
import { scatterHints } from "../../../dist/solvers/prepare/problem.js";

export default function (job, problems) {
  return problems.map(({ graph: whole, options: { coordinates, parts, ...options } }) => {
    const starts = evenStarts(whole.vertices, job.ranks);
    const [first, end] = starts.subarray(job.rank);
    const { start, neighbours } = job.once(() => ({
      start: sharedCopy(whole.start.slice(first, end + 1).map((at) => at - whole.start[first])),
      neighbours: sharedCopy(whole.neighbours.subarray(whole.start[first], whole.start[end])),
    }));
    const { halo, local } = localize(job, starts, neighbours);
    const hints = scatterHints(job, starts, job.rank === 0 ? { coordinates, parts } : undefined);
    const graph = { vertices: halo.own, start, neighbours: local };
    const patch = dissectDistributed(job, { ...hints, graph, halo }, { ...options, shares: true });
    const gathered = (spots) => job.gather(spots.subarray(0, 2 * halo.own))?.flatMap((part) => [...part]);
    return {
      depth: patch.dissection.depth,
      nodes: gathered(patch.toOwners(placeInteriors(job, patch))),
      places: gathered(placeVertices(job, halo, patch).spots),
      mostHeld: job.allReduce(Float64Array.of(patch.graph.vertices), "max")[0],
    };
  });
}

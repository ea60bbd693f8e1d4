/** What the square and the tall matrices in place share of their way to a layout. */
import { Mapping } from "../../../partition/cells/mapping.js";
import { SMALLEST_BANDED } from "../../../partition/dissect/top.js";
import { planCopies, type Copies } from "../../../partition/distributed/copies.js";
import { dissectInPlace, type Patch } from "../../../partition/distributed/patch.js";
import type { Placement } from "../../../partition/distributed/placement.js";
import { totalOf, type Halo } from "../../../partition/exchange/halo.js";
import type { Graph } from "../../../partition/graph/types.js";
import type { Job } from "../../../runtime/index.js";
import { Layout } from "../../distributed/layout.js";
import { collectGarbage } from "../../prepare/garbage.js";
import type { Given } from "../../prepare/given.js";
import { NeedsWhole } from "../../prepare/slab.js";
import type { DistributionSetup } from "./distribution.js";

/** All that new values on the same pattern can use again. */
export interface PartitionInPlace {
  readonly placement: Placement;
  readonly copies: Copies;
  readonly layout: Layout;
}

export function dissectOrWarn(
  job: Job,
  halo: Halo,
  graph: Graph,
  { coordinates }: Given,
  { depth, alongAxes, warn }: DistributionSetup,
): Patch {
  if (!coordinates) throw new NeedsWhole("without coordinates, the graph is partitioned on one rank");
  const patch = dissectInPlace(job, halo, graph, { coordinates, depth, alongAxes });
  if (patch.largestSubtree > Math.max(SMALLEST_BANDED, (1.5 * totalOf(halo)) / job.ranks)) {
    warn(
      `the coordinates give no good separator for ${patch.largestSubtree} of the unknowns, so one rank held the graph of all of those`,
    );
  }
  collectGarbage(graph.neighbours.length);
  return patch;
}

export function layOut(job: Job, halo: Halo, placement: Placement): PartitionInPlace {
  const { hierarchy } = placement;
  collectGarbage(placement.spots.length);
  const copies = planCopies(job, placement, halo.own, new Mapping(hierarchy, job.ranks));
  return {
    placement,
    copies,
    layout: new Layout(job, { hierarchy, runs: { starts: halo.starts, plan: copies.plan } }),
  };
}

/** What the square and the tall matrices in place share of their way to a layout. */
import { totalOf, type Halo } from "../../partition/exchange/halo.js";
import { planCopies, type Copies } from "../../partition/in-place/copies.js";
import { dissectInPlace, type Patch } from "../../partition/in-place/patch.js";
import type { Placement } from "../../partition/in-place/placement.js";
import { Mapping } from "../../partition/mapping.js";
import { SMALLEST_BANDED } from "../../partition/top.js";
import type { Graph } from "../../partition/types.js";
import type { Job } from "../../runtime/index.js";
import { Layout } from "../distributed/layout.js";
import type { DistributionSetup } from "../spand/distribution.js";
import type { Given } from "../system.js";
import { collectGarbage } from "./garbage.js";
import { NeedsWhole } from "./slab.js";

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

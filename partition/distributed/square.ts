/** The cells of a square matrix, which overlap in the separators of its graph. */
import type { Job } from "../../runtime/index.js";
import { Sharer, type Sharing } from "../cells/sharing.js";
import { withGhosts, type Halo } from "../exchange/halo.js";
import { pushLists } from "../exchange/lists.js";
import type { Patch } from "./patch.js";
import { placeInteriors, placeSeparators, type Placement } from "./placement.js";

/** Level by level from the cells up. Before a level of the top, each rank learns the cells of its ghosts. */
function shareAcrossRanks(job: Job, { graph, halo, dissection, firstInnerLevel }: Patch): Sharing {
  // Only thread 0 has it, and runs all that uses it.
  const sharer = job.thread === 0 ? new Sharer(graph, dissection, halo.ghosts.length) : undefined;
  for (let level = dissection.depth; level >= 1; level--) {
    if (level < firstInnerLevel) {
      pushLists(
        job,
        halo.plan,
        (v) => sharer!.describe(v),
        (ghost, cells) => sharer!.adopt(halo.own + ghost, cells),
      );
    }
    job.once(() => sharer!.shareLevel(level));
  }
  return job.once(() => sharer!.ownSharing());
}

/** For the vertices and the ghosts of `halo`. */
export function placeVertices(job: Job, halo: Halo, patch: Patch): Placement {
  const { dissection } = patch;
  const inPatch = placeInteriors(job, patch);
  const turnOf = (v: number): number => 2 ** dissection.depth - ~inPatch[2 * v];
  const sharing = { ...(patch.sharing ?? shareAcrossRanks(job, patch)), weights: patch.graph.weights };
  const hierarchy = placeSeparators(job, patch, sharing, turnOf, inPatch);
  return { hierarchy, spots: withGhosts(job, halo, patch.toOwners(inPatch), 2) };
}

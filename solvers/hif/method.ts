/**
 * The hierarchical interpolative factorization (Ho and Ying, 2016; distributed by Li and Ying, 2017) of a square sparse
 * matrix. Each level eliminates the domains' interiors, and then skeletonizes the faces between them. O(N log N) in 3D.
 */
import type { Job } from "../../runtime/index.js";
import type { Compression } from "../levels/compression.js";
import type { FactorOptions } from "../levels/context.js";
import { sparsifyInterfaces } from "../levels/sparsify.js";
import { SpandSystem } from "../spand/system.js";
import type { Factor, Given, LevelWatch, System, SystemSetup } from "../system.js";
import { Skeletonizer } from "./skeletonizer.js";

const SKELETONIZATION: Compression = {
  declare(context, _method, level) {
    const { elements } = level;
    const { ready, release } = sparsifyInterfaces(context, level, new Skeletonizer(context, level));
    const start = (domain: number): void => {
      for (let s = elements.firstStrip(domain); s < elements.endStrip(domain); s++) ready(s);
    };
    return { start, release };
  },
};

class HifSystem extends SpandSystem {
  override factorize(job: Job, options: FactorOptions, watch: LevelWatch): Factor | undefined {
    return super.factorize(job, { ...options, compression: SKELETONIZATION }, watch);
  }
}

export default function hif(job: Job, given: Given | undefined, setup: SystemSetup): System {
  return new HifSystem(job, given, setup);
}

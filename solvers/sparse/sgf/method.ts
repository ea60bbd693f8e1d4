/**
 * Sparse geometric factorization (Klockiewicz and Darve, "Sparse hierarchical preconditioners using piecewise smooth
 * approximations of eigenvectors", 2020). Its compression is exact on piecewise polynomials, and needs no tolerance.
 * O(N) where all interfaces are compressed, and O(N log N) in 3D where only faces are.
 */
import { InputError } from "../../../matrix/errors.js";
import type { Job } from "../../../runtime/index.js";
import type { MethodOptions } from "../../common/options.js";
import type { SparseProblem } from "../../prepare/problem.js";
import type { SystemSetup } from "../factor/system.js";
import { Field } from "../preserving/field.js";
import { filterBy, type FilterRules } from "../preserving/filter.js";
import { PreservingSystem } from "../preserving/system.js";
import { askedFor } from "../preserving/vectors.js";
import { clusterWithoutSeparators } from "./clusters.js";

const SCHEMES: Record<NonNullable<MethodOptions["scheme"]>, FilterRules> = {
  "nest-all-all": { piecewise: true, facesOnly: false, keepsAdjacent: false },
  "nest-2-all": { piecewise: true, facesOnly: true, keepsAdjacent: false },
  "nest-2-2": { piecewise: true, facesOnly: true, keepsAdjacent: true },
  "gen-all-all": { piecewise: true, facesOnly: false, keepsAdjacent: false },
};

/** By degree, the most nodes in one of the lowest clusters of Gen-All-All. */
const CLUSTER_NODES = [32, 64, 128];
const LARGEST_CLUSTER = 2048;

export default function sgf(job: Job, problem: SparseProblem, setup: SystemSetup): PreservingSystem {
  const { scheme = "nest-all-all", unknownsPerNode, skip = 0 } = setup.options;
  const field = new Field(job, problem, unknownsPerNode);
  const wanted = askedFor(setup.options, field) ?? { degree: field.census.axes > 0 ? 1 : 0 };
  const preservation = { field, wanted, declare: filterBy(SCHEMES[scheme]) };
  const boxes = { ...setup, alongAxes: true };
  // Without compression, merging clusters would end in one dense matrix.
  if (scheme !== "gen-all-all" || setup.rung.tol === 0) return new PreservingSystem(job, problem, boxes, preservation);

  const nodes = field.census.unknowns / field.census.components;
  const depth = Math.max(1, Math.ceil(Math.log2(nodes / CLUSTER_NODES[wanted.degree ?? 1])));
  const size = Math.ceil(field.census.unknowns / 2 ** Math.max(0, depth - skip));
  if (skip > 0 && size > LARGEST_CLUSTER) {
    throw new InputError(
      `gen-all-all would merge dense clusters of ${size} unknowns before it compresses, above the limit of ` +
        `${LARGEST_CLUSTER}. Skip fewer levels, or use another scheme`,
    );
  }
  const clusters = { ...boxes, depth, cluster: clusterWithoutSeparators };
  return new PreservingSystem(job, problem, clusters, { ...preservation, firstClusterLevel: skip });
}

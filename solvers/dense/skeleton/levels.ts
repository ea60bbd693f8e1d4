/**
 * Strong recursive skeletonization (Minden, Ho, Damle and Ying, A recursive skeletonization factorization based on
 * strong admissibility, 2017). From the leaves up, each box keeps only a skeleton of its points for its far field, and
 * eliminates the rest against its neighbours. O(N) where far fields have bounded rank and a proxy surface.
 */
import { concatenate, consecutive, largestOf } from "../../../matrix/arrays.js";
import { sharedInt32 } from "../../../matrix/shared.js";
import { sharedCopy } from "../../../partition/graph/sets.js";
import type { Job } from "../../../runtime/index.js";
import { isShared, type Monitor } from "../../common/monitor.js";
import { Totals, type Counts } from "../hss/totals.js";
import { Grid } from "./boxes/grid.js";
import type { BoxTree } from "./boxes/tree.js";
import { Pass, Reach, type BoxWork } from "./pass.js";
import { StepProduct } from "./product.js";
import type { Sides } from "./step.js";
import { exchangeSummaries, type Summary } from "./summary.js";

/** How a method sees the active matrix. Every thread of every rank makes each call. */
export interface ActiveMatrix {
  /** `before` are the passes that this depth has had, and `product` has all steps so far. */
  open(pass: Pass, before: readonly Pass[], product: StepProduct): BoxWork;
  /** Brings itself up to date with a depth's passes. `grid` has the points that they left. */
  carry(grid: Grid, passes: readonly Pass[]): void;
  release(): void;
}

export interface Plan {
  readonly tree: BoxTree;
  readonly tol: number;
  readonly sides: Sides;
  /** Whether a weak pass comes before each strong one. */
  readonly isHybrid: boolean;
}

interface Skeletonization {
  readonly product: StepProduct;
  readonly totals: Totals;
}

/**
 * The boxes of depth 1 all touch, so a strong pass there has no far field, and is a block factorization of all that is
 * left. LU leaves that to the root, where it can pivot among all those points.
 */
function reachesAt(depth: number, { sides, isHybrid }: Plan): Reach[] {
  const strong = depth === 1 && sides === 2 ? [] : [Reach.strong];
  return isHybrid && depth > 0 ? [Reach.weak, ...strong] : strong;
}

/** Undefined where Cholesky breaks down. */
export function skeletonize(monitor: Monitor, plan: Plan, matrix: ActiveMatrix): Skeletonization | undefined {
  const { job } = monitor;
  const { tree, tol } = plan;
  const levels = tree.depths.length;
  const product = new StepProduct(tree.order, 2 ** tree.dimension, plan.sides);
  const totals = new Totals(tree.order.length);
  const passes: Pass[] = [];
  let active = job.once(() => consecutive(0, tree.order.length));
  let isIndefinite = false;
  const releasePasses = (): void => {
    job.once(() => passes.forEach((pass) => pass.release()));
    passes.length = 0;
  };

  try {
    for (let depth = levels - 1; active.length > 0 && !isIndefinite; depth--) {
      const level = levels - 1 - depth;
      monitor.progress({ phase: "factor", level, levels, tol });
      job.trace.level(level);
      const started = performance.now();
      const counts: Counts[] = [];
      let largestInterface = 0;
      for (const reach of reachesAt(depth, plan)) {
        const pass = new Pass(new Grid(job, tree, depth, active), reach);
        pass.run(matrix.open(pass, passes, product));
        passes.push(pass);
        const steps = pass.ownBoxes().map((box) => pass.stepOf(box));
        const summaries = exchangeSummaries(job, steps, reach);
        counts.push(...summaries);
        isIndefinite ||= summaries.some((summary) => summary.isIndefinite);
        // A strong pass compresses further what a weak one kept.
        largestInterface = largestOf(summaries.map((summary) => summary.largestSkeleton)) || largestInterface;
        const places = sharedCopy(concatenate(summaries.map((summary) => summary.places)));
        product.append(job, places, steps);
        active = without(job, active, summaries);
      }
      const left = new Grid(job, tree, depth, active);
      if (!isIndefinite) matrix.carry(left, passes);
      releasePasses();
      const boxes = left.boxes();
      const interfaces = boxes.filter((box) => left.sizeOf(box) > 0).length;
      const seconds = (performance.now() - started) / 1000;
      totals.addLevel(job, { domains: boxes.length, interfaces, largestInterface, seconds }, counts);
    }
  } catch (error) {
    if (isShared(error)) {
      releasePasses();
      matrix.release();
      product.release(job);
    }
    throw error;
  }
  job.trace.level(undefined);
  matrix.release();
  if (isIndefinite) product.release(job);
  return isIndefinite ? undefined : { product, totals };
}

function without(job: Job, points: Int32Array, summaries: readonly Summary[]): Int32Array {
  return job.once(() => {
    const gone = concatenate(summaries.map((summary) => summary.redundantPoints)).sort();
    const rest = sharedInt32(points.length - gone.length);
    for (let i = 0, skipped = 0; i < points.length; i++) {
      if (skipped < gone.length && points[i] === gone[skipped]) skipped++;
      else rest[i - skipped] = points[i];
    }
    return rest;
  });
}

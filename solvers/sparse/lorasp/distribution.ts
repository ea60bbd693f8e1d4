/** A square matrix that is balanced, cut into clusters and spread over the ranks by rows. */
import { InputError } from "../../../matrix/errors.js";
import { sharedFloat64, sharedInt32 } from "../../../matrix/shared.js";
import { Mapping } from "../../../partition/cells/mapping.js";
import { setDenseAside } from "../../../partition/dissect/dense.js";
import { gatherGraph, type DistributedGraph } from "../../../partition/distributed/graph.js";
import { totalOf, withGhosts, type Halo } from "../../../partition/exchange/halo.js";
import { numbersOf } from "../../../partition/exchange/runs.js";
import { reduce } from "../../../partition/exchange/team.js";
import { fetch, request, reversed } from "../../../partition/exchange/transfer.js";
import type { Job } from "../../../runtime/index.js";
import { Spread } from "../../distributed/spread.js";
import { sameOrder, type Balancing } from "../../prepare/balance.js";
import { requireRoomOnRoot } from "../../prepare/partition.js";
import { scatterVector, type SparseProblem } from "../../prepare/problem.js";
import type { WeightedGraph } from "../../prepare/scaling/symmetrize.js";
import { balanceFor } from "../factor/square.js";
import type { SystemSetup } from "../factor/system.js";
import { withinTwo } from "./clusters/reach.js";
import { sliceOf, takeRows, type Rows } from "./clusters/rows.js";
import { buildTree, subdomainHeight, type Tree } from "./clusters/tree.js";

/** Up to this many unknowns, it does no harm that a dense row brings all clusters within distance 2 of each other. */
const LARGEST_WITH_DENSE_ROWS = 4096;
/** A mesh in three dimensions has about 25 to 125. */
const MOST_MEAN_REACH = 512;

export interface ClusterLayout {
  readonly tree: Tree;
  readonly mapping: Mapping;
  readonly unknowns: Spread;
  /** Rank r has the positions from firstPosition[r] up to firstPosition[r + 1]. */
  readonly firstPosition: Int32Array;
}

export interface Distribution {
  readonly partition: ClusterLayout;
  readonly rows: Rows;
  /** The rows that are factored: the same, but that `denseRows` of them keep only their diagonal, as do their columns. */
  readonly factored: Rows;
  readonly denseRows: number;
  readonly balancing: Balancing;
}

/** Undefined where no row is dense. */
function withoutDenseRows(
  job: Job,
  graph: WeightedGraph,
  halo: Halo,
): { graph: WeightedGraph; denseRows: number } | undefined {
  if (totalOf(halo) <= LARGEST_WITH_DENSE_ROWS) return undefined;
  const { slot, sparse } = setDenseAside(job, halo, graph);
  const [denseRows] = reduce(job, "sum", () => [graph.vertices - sparse]);
  return denseRows > 0 ? { graph: job.once(() => isolating(graph, (v) => slot[v] < 0)), denseRows } : undefined;
}

function isolating(graph: WeightedGraph, isDense: (v: number) => boolean): WeightedGraph {
  const { vertices, start, neighbours } = graph;
  const sparse = {
    vertices,
    start: sharedInt32(vertices + 1),
    neighbours: sharedInt32(start[vertices]),
    values: sharedFloat64(start[vertices]),
    mirrored: graph.mirrored && sharedFloat64(start[vertices]),
    imaginary: graph.imaginary && { values: sharedFloat64(start[vertices]), mirrored: sharedFloat64(start[vertices]) },
  };
  for (let v = 0, next = 0; v < vertices; sparse.start[++v] = next) {
    for (let e = start[v]; e < start[v + 1]; e++) {
      if (neighbours[e] !== v && (isDense(v) || isDense(neighbours[e]))) continue;
      if (sparse.mirrored) sparse.mirrored[next] = graph.mirrored![e];
      if (sparse.imaginary) {
        sparse.imaginary.values[next] = graph.imaginary!.values[e];
        sparse.imaginary.mirrored[next] = graph.imaginary!.mirrored[e];
      }
      sparse.values[next] = graph.values[e];
      sparse.neighbours[next++] = neighbours[e];
    }
  }
  return sparse;
}

/** Rank 0 has `order`, the unknown at each position. The ranks have the runs of the unknowns from `starts`. */
export function mapToRanks(job: Job, tree: Tree, order: Int32Array | undefined, starts: Int32Array): ClusterLayout {
  const leaves = 2 ** subdomainHeight(tree, 0);
  const cellStart = tree.start.filter((_, leaf) => leaf % leaves === 0);
  const interiorSize = cellStart.subarray(1).map((end, cell) => end - cellStart[cell]);
  const mapping = new Mapping(cellStart, job.ranks);
  const firstPosition = mapping.firstCell.map((cell) => cellStart[cell]);
  const plan = request(job, starts, scatterVector(job, firstPosition, order)!);
  return {
    tree,
    mapping,
    unknowns: new Spread(job, mapping, { cellStart, interiorSize, starts, plan }, []),
    firstPosition,
  };
}

function partition(job: Job, spread: DistributedGraph): ClusterLayout {
  requireRoomOnRoot(job, spread);
  const whole = gatherGraph(job, spread);
  const built = job.rank === 0 ? buildTree(job, whole.graph, whole) : undefined;
  const tree = job.broadcast(built?.tree);
  if (job.once(() => withinTwo(tree.neighbours, MOST_MEAN_REACH * tree.neighbours.count) === undefined)) {
    throw new InputError(
      `the matrix is past the limit of method lorasp, which needs a graph like a mesh's: its clusters have on average more than ${MOST_MEAN_REACH} others within distance 2. Use method spand`,
    );
  }
  return mapToRanks(job, tree, built?.order, spread.halo.starts);
}

/** The partition of `previous` is used again unless the rows move. */
export function distribute(
  job: Job,
  problem: SparseProblem,
  setup: SystemSetup,
  previous?: Distribution,
): Distribution {
  const balanced = balanceFor(job, problem, setup, previous?.balancing);
  const { halo, balancing } = balanced;
  const { graph, denseRows = 0 } = withoutDenseRows(job, balanced.graph, halo) ?? { graph: balanced.graph };
  const layout =
    previous && sameOrder(job, balancing.permutation, previous.balancing.permutation)
      ? previous.partition
      : partition(job, { ...problem, graph, halo });
  const { tree, firstPosition, unknowns } = layout;
  const positions = withGhosts(
    job,
    halo,
    fetch(job, reversed(unknowns.places.plan), numbersOf(job, firstPosition), halo.own),
  );
  const spread = (graph: WeightedGraph): Rows =>
    takeRows(job, tree, firstPosition, sliceOf(job, { ...balanced, graph }, unknowns, positions));
  const rows = spread(balanced.graph);
  return { partition: layout, rows, factored: denseRows > 0 ? spread(graph) : rows, denseRows, balancing };
}

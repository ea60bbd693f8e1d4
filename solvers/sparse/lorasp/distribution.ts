/** A square matrix that is balanced, cut into clusters and spread over the ranks by rows. */
import { InputError } from "../../../matrix/errors.js";
import { sharedFloat64, sharedInt32 } from "../../../matrix/shared.js";
import { Mapping } from "../../../partition/cells/mapping.js";
import { alone } from "../../../partition/exchange/team.js";
import { denseDegree } from "../../../partition/graph/dense.js";
import type { Job } from "../../../runtime/index.js";
import { fromRoot, onRoot, scatter } from "../../common/root.js";
import type { Determinant } from "../../common/types.js";
import { Spread } from "../../distributed/spread.js";
import type { Given } from "../../prepare/given.js";
import { balance, balancingDeterminant, sameOrder } from "../../prepare/scaling/balance.js";
import type { WeightedGraph } from "../../prepare/scaling/symmetrize.js";
import type { SystemSetup } from "../factor/system.js";
import { withinTwo } from "./clusters/reach.js";
import { invert, sliceOf, takeRows, type Rows, type Slice } from "./clusters/rows.js";
import { buildTree, subdomainHeight, type Tree } from "./clusters/tree.js";

/** Up to this many unknowns, it does no harm that a dense row brings all clusters within distance 2 of each other. */
const LARGEST_WITH_DENSE_ROWS = 4096;
/** A mesh in three dimensions has about 25 to 125. */
const MOST_MEAN_REACH = 512;

export interface Partition {
  readonly tree: Tree;
  readonly mapping: Mapping;
  readonly unknowns: Spread;
  /** Rank r has the positions from firstPosition[r] up to firstPosition[r + 1]. */
  readonly firstPosition: Int32Array;
  /** On rank 0: the unknown at each position. */
  readonly order?: Int32Array;
}

export interface Distribution {
  readonly partition: Partition;
  readonly rows: Rows;
  /** The rows that are factored: the same, but that `denseRows` of them keep only their diagonal, as do their columns. */
  readonly factored: Rows;
  readonly denseRows: number;
  readonly outdated: boolean;
  /** On rank 0. */
  readonly rowOrder?: Int32Array;
  readonly scalingDeterminant?: Required<Determinant>;
}

/** Undefined where no row is dense. */
function withoutDenseRows(graph: WeightedGraph): { graph: WeightedGraph; denseRows: number } | undefined {
  const { vertices, start, neighbours } = graph;
  if (vertices <= LARGEST_WITH_DENSE_ROWS) return undefined;
  const limit = denseDegree(graph);
  const isDense = (v: number): boolean => start[v + 1] - start[v] > limit;
  let denseRows = 0;
  for (let v = 0; v < vertices; v++) denseRows += +isDense(v);
  if (denseRows === 0) return undefined;
  const sparse = {
    vertices,
    start: sharedInt32(vertices + 1),
    neighbours: sharedInt32(start[vertices]),
    values: sharedFloat64(start[vertices]),
    mirrored: graph.mirrored && sharedFloat64(start[vertices]),
  };
  for (let v = 0, next = 0; v < vertices; sparse.start[++v] = next) {
    for (let e = start[v]; e < start[v + 1]; e++) {
      if (neighbours[e] !== v && (isDense(v) || isDense(neighbours[e]))) continue;
      if (sparse.mirrored) sparse.mirrored[next] = graph.mirrored![e];
      sparse.values[next] = graph.values[e];
      sparse.neighbours[next++] = neighbours[e];
    }
  }
  return { graph: sparse, denseRows };
}

export function mapToRanks(job: Job, tree: Tree, order: Int32Array | undefined): Partition {
  const leaves = 2 ** subdomainHeight(tree, 0);
  const cellStart = tree.start.filter((_, leaf) => leaf % leaves === 0);
  const interiorSize = cellStart.subarray(1).map((end, cell) => end - cellStart[cell]);
  const mapping = new Mapping({ cellStart }, job.ranks);
  const unknowns = new Spread(job, mapping, { cellStart, interiorSize, entryAt: order }, []);
  return { tree, mapping, unknowns, firstPosition: mapping.firstCell.map((cell) => cellStart[cell]), order };
}

function partition(job: Job, given: Given | undefined, graph: WeightedGraph | undefined): Partition {
  const built = graph && buildTree(job, graph, given!);
  const tree = job.broadcast(built?.tree);
  if (job.once(() => withinTwo(tree.neighbours, MOST_MEAN_REACH * tree.neighbours.count) === undefined)) {
    throw new InputError(
      `the matrix is past the limit of method lorasp, which needs a graph like a mesh's: its clusters have on average more than ${MOST_MEAN_REACH} others within distance 2. Use method spand`,
    );
  }
  return mapToRanks(job, tree, built?.order);
}

/** The partition of `previous` is used again unless the rows move. */
export function distribute(
  job: Job,
  given: Given | undefined,
  setup: SystemSetup,
  previous?: Distribution,
): Distribution {
  const keptOrder = setup.keepOrder && previous ? { rowOrder: previous.rowOrder } : undefined;
  const { graph, balancing } = (given && balance(alone(job), given.matrix, setup, keptOrder)) ?? {};
  const sparse = onRoot(job, () => withoutDenseRows(graph!));
  const { rowsStay, outdated, denseRows } = fromRoot(job, () => ({
    rowsStay: sameOrder(balancing!.rowOrder, previous?.rowOrder),
    outdated: balancing!.outdated,
    denseRows: sparse?.denseRows ?? 0,
  }));

  const parts = previous && rowsStay ? previous.partition : partition(job, given, sparse?.graph ?? graph);
  const { tree, firstPosition, order } = parts;
  const position = order && job.thread === 0 ? invert(order) : undefined;
  const spread = (graph: WeightedGraph | undefined): Rows => {
    const sliceFor = (rank: number): Slice =>
      sliceOf(
        { graph: graph!, balancing: balancing! },
        order!.subarray(firstPosition[rank], firstPosition[rank + 1]),
        position!,
      );
    return takeRows(job, tree, firstPosition, scatter(job, position && sliceFor));
  };
  const rows = spread(graph);
  return {
    partition: parts,
    rows,
    factored: denseRows > 0 ? spread(sparse?.graph) : rows,
    denseRows,
    outdated,
    rowOrder: balancing?.rowOrder,
    scalingDeterminant: onRoot(job, () => balancingDeterminant(balancing!)),
  };
}

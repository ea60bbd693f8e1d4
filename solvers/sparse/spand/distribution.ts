/** A square matrix that is balanced, partitioned and spread over the ranks: what its methods start from. */
import { assignBoundaryEdges, type BoundaryEdges } from "../../../partition/cells/boundary-edges.js";
import { fillCell, frameCells, type Cells } from "../../../partition/cells/cells.js";
import { shareSeparators } from "../../../partition/cells/sharing.js";
import { dissect } from "../../../partition/dissect/dissect.js";
import { alone } from "../../../partition/exchange/team.js";
import type { Dissection, Graph } from "../../../partition/graph/types.js";
import type { Job } from "../../../runtime/index.js";
import { fromRoot } from "../../common/root.js";
import type { Determinant } from "../../common/types.js";
import { Layout } from "../../distributed/layout.js";
import type { Given } from "../../prepare/given.js";
import { balance, balancingDeterminant, sameOrder } from "../../prepare/scaling/balance.js";
import type { SystemSetup } from "../factor/system.js";
import type { Scaling } from "../levels/context.js";
import { CellExtractor, type CellMatrices } from "./cell-matrices.js";
import { distributeInPlace } from "./distributed.js";
import type { PartitionInPlace } from "./partition.js";

export interface Clustered {
  readonly cells: Cells;
  readonly edges: BoundaryEdges;
}

export interface Distribution {
  readonly layout: Layout;
  readonly matrices: CellMatrices;
  readonly scaling: Scaling;
  readonly outdated: boolean;
  /** On rank 0. */
  readonly rowOrder?: Int32Array;
  /** All ranks call it. */
  readonly scalingDeterminant: (job: Job) => Required<Determinant> | undefined;
  readonly whole?: Clustered;
  readonly inPlace?: PartitionInPlace;
}

export interface DistributionSetup extends SystemSetup {
  readonly alongAxes?: boolean;
  /** Makes the cells from the dissection. By default, they overlap in its separators. */
  readonly cluster?: (graph: Graph, dissection: Dissection) => Clustered;
}

function frameAroundSeparators(graph: Graph, dissection: Dissection): Clustered {
  const sharing = shareSeparators(graph, dissection);
  const { cells, boundary } = frameCells(dissection, sharing);
  return { cells, edges: assignBoundaryEdges(graph, sharing, boundary, 2 ** dissection.depth) };
}

/** On the rank that has the graph. */
function partition(
  job: Job,
  { coordinates, parts }: Given,
  graph: Graph,
  { depth, alongAxes, cluster }: DistributionSetup,
): Clustered {
  const team = alone(job);
  const options = { depth, alongAxes, coordinates, parts };
  if (cluster) {
    const dissection = dissect(team, graph, options);
    return team.once(() => cluster(graph, dissection));
  }
  let early: Clustered | undefined;
  const meanwhile = (outline: Dissection): void => void (early = frameAroundSeparators(graph, outline));
  const dissection = dissect(team, graph, { ...options, meanwhile: job.threads > 1 ? meanwhile : undefined });
  const clustered = team.once(() => early ?? frameAroundSeparators(graph, dissection));
  team.forEach("fill cell", 2 ** depth, (cell) => fillCell(clustered.cells, dissection, cell));
  return clustered;
}

/** The partition of `previous` is used again unless the rows move. */
export function distribute(
  job: Job,
  given: Given | undefined,
  setup: DistributionSetup,
  previous?: Distribution,
): Distribution {
  if (given?.slab) return distributeInPlace(job, given, setup, previous?.inPlace);
  const keptOrder = setup.keepOrder && previous ? { rowOrder: previous.rowOrder } : undefined;
  const { graph, balancing } = (given && balance(alone(job), given.matrix, setup, keptOrder)) ?? {};
  const { rowsStay, outdated, oneScale } = fromRoot(job, () => ({
    rowsStay: sameOrder(balancing!.rowOrder, previous?.rowOrder),
    outdated: balancing!.outdated,
    oneScale: balancing!.rowScale === balancing!.columnScale,
  }));

  const kept = previous && !previous.inPlace && rowsStay ? previous : undefined;
  const whole = kept ? kept.whole : graph && partition(job, given!, graph, setup);
  const layout = kept?.layout ?? new Layout(job, whole?.cells);
  const extractor = whole && new CellExtractor(alone(job), graph!, whole.cells, whole.edges);
  const matrices = layout.scatterCells(job, extractor?.extract.bind(extractor));
  const column = layout.scatterValues(job, balancing?.columnScale);
  const scaling = { column, row: oneScale ? column : layout.scatterValues(job, balancing?.rowScale) };
  const scalingDeterminant = (): Required<Determinant> | undefined => balancing && balancingDeterminant(balancing);
  return { layout, matrices, scaling, outdated, rowOrder: balancing?.rowOrder, scalingDeterminant, whole };
}

/** What spand/distribution.ts makes of a whole matrix, to the last bit, from one that is in place. */
import { consecutive } from "../../../matrix/arrays.js";
import { sharedFloat64, sharedInt32 } from "../../../matrix/shared.js";
import { transpose } from "../../../matrix/sparse.js";
import type { SparseMatrix } from "../../../matrix/types.js";
import { Locator } from "../../../partition/distributed/copies.js";
import { placeVertices } from "../../../partition/distributed/square.js";
import { localize, withGhosts, type Halo } from "../../../partition/exchange/halo.js";
import { transferLists } from "../../../partition/exchange/lists.js";
import { holdsEverywhere, inChunks } from "../../../partition/exchange/team.js";
import { fetch } from "../../../partition/exchange/transfer.js";
import type { Job } from "../../../runtime/index.js";
import type { Given } from "../../prepare/given.js";
import { foldOverRanks } from "../../prepare/row-blocks.js";
import { balancingDeterminant, definiteScaling } from "../../prepare/scaling/balance.js";
import type { Scaling } from "../../prepare/scaling/equilibrate.js";
import { boundsEntries, diagonalScale, diagonalScalings } from "../../prepare/scaling/matching.js";
import { graphOfSymmetric, withTranspose, type WeightedGraph } from "../../prepare/scaling/symmetrize.js";
import { NeedsWhole, touchingRows, type Slab } from "../../prepare/slab.js";
import type { CellMatrices } from "./cell-matrices.js";
import type { Distribution, DistributionSetup } from "./distribution.js";
import { dissectOrWarn, layOut, type PartitionInPlace } from "./partition.js";

export const ROWS_MOVE = "the diagonal does not dominate, and rows are matched to columns on one rank";

/** The scaling of a matching that leaves every row where it is, as far as a glance at the diagonal proves that best. */
function scaleByDiagonal(job: Job, { matrix, halo }: Slab): Scaling {
  const own = job.once(() => diagonalScale(matrix));
  if (holdsEverywhere(job, () => own !== undefined)) {
    const scale = withGhosts(job, halo, own!);
    for (const make of diagonalScalings(scale)) {
      const scaling = job.once(make);
      if (holdsEverywhere(job, () => boundsEntries(matrix, scaling))) return scaling;
    }
  }
  throw new NeedsWhole(ROWS_MOVE);
}

/** The own rows of the transpose, with global column numbers. */
function ownTranspose(job: Job, a: SparseMatrix, { halo: { first, own } }: Slab): SparseMatrix {
  const { matrix, plan } = touchingRows(job, a);
  const rowNumbers = fetch(
    job,
    plan,
    job.once(() => consecutive(first, own)),
    matrix.rows,
  );
  return job.once(() => {
    const { rowStart, columnIndex, values } = transpose(matrix);
    const entries = rowStart[own];
    for (let e = 0; e < entries; e++) columnIndex[e] = rowNumbers[columnIndex[e]];
    return {
      rows: own,
      columns: a.columns,
      rowStart: rowStart.subarray(0, own + 1),
      columnIndex: columnIndex.subarray(0, entries),
      values: values.subarray(0, entries),
    };
  });
}

/** The own rows on the pattern of A + A', with local numbers. */
function ownGraph(job: Job, { matrix, slab }: Given, symmetric: boolean): { graph: WeightedGraph; halo: Halo } {
  if (symmetric) return { graph: graphOfSymmetric(slab!.matrix), halo: slab!.halo };
  const transposed = ownTranspose(job, matrix, slab!);
  const graph = job.once(() => withTranspose(matrix, transposed));
  const { halo, local } = localize(job, slab!.halo.starts, graph.neighbours);
  return { graph: { ...graph, neighbours: local }, halo };
}

type Entries = [later: Int32Array, lower: Float64Array, upper: Float64Array];

/** The owner of a vertex lists its entries for each of its cells. An edge between interfaces goes to the first it can. */
function extractCells(job: Job, graph: WeightedGraph, { placement, copies, layout }: PartitionInPlace): CellMatrices {
  const { start, neighbours, values, mirrored = values } = graph;
  const [locator, { spots }, { length, owned }] = [new Locator(placement), placement, layout.unknowns];
  const isSymmetric = graph.mirrored === undefined;
  const list = (v: number, cell: number, into?: Entries, at: number = 0): number => {
    const j = locator.placeIn(cell, v);
    for (let e = start[v], end = start[v + 1]; e < end; e++) {
      const i = locator.placeIn(cell, neighbours[e]);
      if (i <= j || (spots[2 * v] < 0 && locator.firstCommonCell(v, neighbours[e]) !== cell)) continue;
      if (into) {
        into[0][at] = i;
        into[1][at] = mirrored[e];
        if (!isSymmetric) into[2][at] = values[e];
      }
      at++;
    }
    return at;
  };
  const { start: entryStart, items } = transferLists<Entries>(job, copies.plan, length, {
    tags: copies.cells,
    allocate: (count) => [sharedInt32(count), sharedFloat64(count), sharedFloat64(isSymmetric ? 0 : count)],
    lengthOf: list,
    write: (v, into, at, cell) => list(v, cell, into, at),
  });

  const ownDiagonal = job.once(() => sharedFloat64(graph.vertices));
  inChunks(job, "diagonal", graph.vertices, (first, end) => {
    for (let v = first; v < end; v++) {
      for (let e = start[v]; e < start[v + 1]; e++) if (neighbours[e] === v) ownDiagonal[v] = values[e];
    }
  });
  const diagonal = fetch(job, copies.plan, ownDiagonal, length);
  inChunks(job, "diagonal", length, (first, end) => {
    for (let place = first; place < end; place++) if (owned[place] === 0) diagonal[place] = 0;
  });
  const [later, lower, upper] = items;
  return {
    entryStart,
    later,
    lower,
    upper: isSymmetric ? undefined : upper,
    diagonal,
    startsFront: copies.startsFront,
  };
}

export function distributeInPlace(
  job: Job,
  given: Given,
  setup: DistributionSetup,
  previous?: PartitionInPlace,
): Distribution {
  if (setup.cluster) throw new NeedsWhole("clusters without separators are made on one rank");
  const slab = given.slab!;
  const { first, own } = slab.halo;
  const { rowScale, columnScale } =
    setup.rung.factorization === "cholesky" ? definiteScaling(job, given.matrix, first) : scaleByDiagonal(job, slab);
  const { graph, halo } = ownGraph(job, given, setup.symmetric);
  const partition =
    previous ?? layOut(job, halo, placeVertices(job, halo, dissectOrWarn(job, halo, graph, given, setup)));
  const { layout } = partition;

  const column = layout.scatterValues(job, columnScale);
  const oneScale = holdsEverywhere(job, () => own === 0 || rowScale === columnScale);
  const balancing = { rowOrder: undefined, rowScale: rowScale.subarray(0, own), columnScale, outdated: false };
  return {
    layout,
    matrices: extractCells(job, graph, partition),
    scaling: { column, row: oneScale ? column : layout.scatterValues(job, rowScale) },
    outdated: false,
    scalingDeterminant: (job) =>
      foldOverRanks(job, { sign: 1, log: 0 }, (sofar) => balancingDeterminant(balancing, sofar)),
    inPlace: partition,
  };
}

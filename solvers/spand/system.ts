/**
 * Sparsified nested dissection (Cambier and Darve, "A task-based distributed parallel sparsified nested dissection
 * algorithm", 2021), for square systems: Cholesky with CG, or LU with GMRES.
 */
import { assignBoundaryEdges, type BoundaryEdges } from "../../partition/boundary-edges.js";
import { buildCells, type Cells } from "../../partition/cells.js";
import { dissect } from "../../partition/dissect.js";
import { shareSeparators } from "../../partition/sharing.js";
import type { Graph } from "../../partition/types.js";
import type { Job } from "../../runtime/index.js";
import { CellSpace } from "../distributed/cell-space.js";
import { Layout } from "../distributed/layout.js";
import type { Vector } from "../distributed/vector.js";
import { cg } from "../krylov/cg.js";
import { gmres } from "../krylov/gmres.js";
import type { KrylovMethod } from "../krylov/space.js";
import { contextFor, type FactorOptions, type Scaling } from "../levels/context.js";
import type { HierarchicalFactor } from "../levels/factor.js";
import { factorLevels } from "../levels/factorize.js";
import type { Method } from "../levels/method.js";
import { fromRoot, onRoot } from "../monitor.js";
import type { LevelReport } from "../report.js";
import type { Determinant, Given, Operator, System } from "../system.js";
import { balanceDefinite, balanceGeneral, balancingDeterminant, sameOrder, type Balancing } from "./balance.js";
import { CellExtractor, multiplyCell, type CellMatrices } from "./cell-matrices.js";
import { frontEliminator } from "./eliminate.js";
import { TwoSidedSteps } from "./interfaces.js";
import { cellEliminator } from "./subtree.js";

export interface SpandSetup {
  readonly factorization: "cholesky" | "lu";
  readonly symmetric: boolean;
  readonly depth: number;
  /** Its partition is used again unless the rows move; with `keepOrder`, they do not. */
  readonly previous?: SpandSystem;
  readonly keepOrder: boolean;
}

interface Partition {
  readonly layout: Layout;
  /** On rank 0. */
  readonly whole?: { cells: Cells; edges: BoundaryEdges };
}

function partition(job: Job, given: Given | undefined, graph: Graph | undefined, depth: number): Partition {
  const dissection = graph && dissect(job, graph, { depth, coordinates: given!.coordinates, parts: given!.parts });
  const whole = onRoot(job, () => {
    const sharing = shareSeparators(graph!, dissection!);
    const { cells, boundary } = buildCells(dissection!, sharing);
    return { cells, edges: assignBoundaryEdges(graph!, sharing, boundary, 2 ** depth) };
  });
  return { layout: new Layout(job, whole?.cells), whole };
}

export class SpandSystem implements System {
  readonly factorization: SpandSetup["factorization"];
  readonly krylov: KrylovMethod;
  readonly outdated: boolean;
  readonly omittedRank: number = 0;
  private readonly partition: Partition;
  private readonly matrices: CellMatrices;
  private readonly scaling: Scaling;
  /** On rank 0. */
  private readonly balancing?: Balancing;

  constructor(
    job: Job,
    given: Given | undefined,
    { factorization, symmetric, depth, previous, keepOrder }: SpandSetup,
  ) {
    this.factorization = factorization;
    this.krylov = factorization === "cholesky" ? cg : gmres;
    const { graph, balancing } =
      onRoot(job, () =>
        factorization === "cholesky"
          ? balanceDefinite(given!.matrix)
          : balanceGeneral(given!.matrix, symmetric, keepOrder ? previous?.balancing : undefined),
      ) ?? {};
    this.balancing = balancing;
    const { rowsStay, outdated, oneScale } = fromRoot(job, () => ({
      rowsStay: sameOrder(this.rowOrder, previous?.rowOrder),
      outdated: balancing!.outdated,
      oneScale: balancing!.rowScale === balancing!.columnScale,
    }));
    this.outdated = outdated;

    this.partition = previous && rowsStay ? previous.partition : partition(job, given, graph, depth);
    const { layout, whole } = this.partition;
    const extractor = whole && new CellExtractor(job, graph!, whole.cells, whole.edges);
    this.matrices = layout.scatterCells(job, extractor?.extract.bind(extractor));
    const column = layout.scatterValues(job, balancing?.columnScale);
    this.scaling = { column, row: oneScale ? column : layout.scatterValues(job, balancing?.rowScale) };
  }

  get rowOrder(): Int32Array | undefined {
    return this.balancing?.rowOrder;
  }

  factorize(job: Job, options: FactorOptions, onLevel: (level: LevelReport) => void): HierarchicalFactor | undefined {
    const context = contextFor(job, this.partition.layout, this.scaling, options);
    const method: Method = {
      cellEliminator: (level) => cellEliminator(context, level, this.matrices),
      frontEliminator: (level, eliminated) => frontEliminator(context, level, eliminated),
      interfaceSteps: (level, scalers) => new TwoSidedSteps(context, level, scalers),
    };
    return factorLevels(context, method, onLevel);
  }

  operator(job: Job, factor: HierarchicalFactor, columns: number): Operator {
    const { unknowns } = this.partition.layout;
    const space = new CellSpace(job, unknowns, columns);
    const applyInverse = (from: Vector, to: Vector): void => factor.applyInverse(job, from, to);
    const multiply = (x: Vector, y: Vector): void =>
      space.sumOverCells(x, y, (cell, from, to) =>
        multiplyCell(this.matrices, unknowns.firstPlace(cell), unknowns.firstPlace(cell + 1), from, to),
      );
    return { solutions: space, residuals: space, multiply, precondition: applyInverse, applyInverse };
  }

  determinant({ determinant }: HierarchicalFactor): Determinant | undefined {
    const balancing = this.balancing && balancingDeterminant(this.balancing);
    return balancing && { sign: determinant.sign * balancing.sign, log: determinant.log - balancing.log };
  }
}

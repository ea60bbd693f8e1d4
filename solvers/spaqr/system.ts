/**
 * Sparsified QR (Gnanasekaran and Darve, "Hierarchical orthogonal factorization: sparse least squares problems", 2021):
 * T = Q W for a tall T, in O(M log N). Only W is kept, since W'W stands for T'T. A tall A is solved by CGLS. For a wide or
 * square one, T is its transpose, and GMRES with T (W'W)^-1 stays in the range of A', where the least solution is.
 */
import { buildCells } from "../../partition/cells.js";
import { dissect } from "../../partition/dissect.js";
import { assignRows, columnGraph, findDenseRows, rowsOfColumns } from "../../partition/rows.js";
import type { Job } from "../../runtime/index.js";
import { CellSpace } from "../distributed/cell-space.js";
import { Layout } from "../distributed/layout.js";
import { Spread } from "../distributed/spread.js";
import type { Vector } from "../distributed/vector.js";
import { cgls } from "../krylov/cgls.js";
import { gmres } from "../krylov/gmres.js";
import type { KrylovMethod } from "../krylov/space.js";
import { contextFor, type FactorOptions, type Scaling } from "../levels/context.js";
import { factorLevels } from "../levels/factorize.js";
import type { Method } from "../levels/method.js";
import { fromRoot, onRoot } from "../monitor.js";
import type { Determinant, Factor, Given, LevelWatch, Operator, System } from "../system.js";
import { RowExtractor, rowPlaces, type CellRows, type RowPartition } from "./cell-rows.js";
import { frontEliminator } from "./eliminate.js";
import { ColumnSteps } from "./interfaces.js";
import { CellProducts } from "./products.js";
import { cellEliminator } from "./subtree.js";
import { columnScaleOf, tallForm, type TallForm } from "./tall-form.js";

/** Without its dense rows, a well-conditioned matrix may be all but singular. */
const SHIFT_FOR_DENSE_ROWS = 1e-5;

export interface SpaqrSetup {
  readonly depth: number;
  readonly withDenseRows?: boolean;
  readonly withoutMatching?: boolean;
  /** It had the same pattern, and its partition is used again. */
  readonly previous?: SpaqrSystem;
}

interface Prepared extends TallForm {
  readonly denseRows: readonly number[];
  readonly columnScale: Float64Array;
}

interface Partition {
  readonly layout: Layout;
  /** On rank 0. */
  readonly whole?: RowPartition;
}

function prepare(given: Given, { withDenseRows, withoutMatching }: SpaqrSetup): Prepared {
  const form = tallForm(given, withoutMatching);
  const denseRows = withDenseRows ? [] : findDenseRows(form.matrix);
  return { ...form, denseRows, columnScale: columnScaleOf(form, denseRows) };
}

function partition(job: Job, prepared: Prepared | undefined, depth: number): Partition {
  if (!prepared) return { layout: new Layout(job, undefined) };
  const { matrix, coordinates, parts, denseRows, columnScale } = prepared;
  const rowsOf = job.once(() => rowsOfColumns(matrix, denseRows));
  const graph = job.once(() => columnGraph(matrix, rowsOf));
  const dissection = dissect(job, graph, { depth, coordinates, parts });
  const whole = job.once(() => {
    const { rowsOfCell, sharing } = assignRows(matrix, columnScale, rowsOf, dissection);
    return { cells: buildCells(dissection, sharing).cells, rowsOfCell, denseRows };
  });
  return { layout: new Layout(job, whole.cells), whole };
}

function sumOfLogs(values: Float64Array): number {
  return values.reduce((sum, value) => sum + Math.log(value), 0);
}

export class SpaqrSystem implements System {
  readonly factorization = "qr" as const;
  readonly krylov: KrylovMethod;
  readonly outdated: boolean = false;
  readonly omittedRank: number;
  readonly solutionScale?: Float64Array;
  private readonly partition: Partition;
  private readonly matrix: CellRows;
  private readonly rows: Spread;
  private readonly scaling: Scaling;
  /** On rank 0. */
  private readonly columnScale?: Float64Array;

  constructor(job: Job, given: Given | undefined, setup: SpaqrSetup) {
    const { depth, previous } = setup;
    this.krylov = fromRoot(job, () => given!.matrix.rows > given!.matrix.columns) ? cgls : gmres;
    const prepared = onRoot(job, () => prepare(given!, setup));
    this.solutionScale = prepared?.solutionScale;
    this.columnScale = prepared?.columnScale;

    this.partition = previous?.partition ?? partition(job, prepared, depth);
    const { layout, whole } = this.partition;
    const extractor = whole && new RowExtractor(job, prepared!.matrix, prepared!.rowScale, whole);
    this.matrix = layout.scatterCells(job, extractor?.extract.bind(extractor));
    this.omittedRank = this.matrix.denseCount;
    const places = { ...fromRoot(job, () => rowPlaces(whole!)), entryAt: extractor?.rowAt };
    const everyCell = Array.from({ length: 2 ** depth }, (_, cell) => cell);
    this.rows = new Spread(job, layout.mapping, places, [{ cells: everyCell, length: this.omittedRank }]);
    const column = layout.scatterValues(job, this.columnScale);
    this.scaling = { row: column, column };
  }

  factorize(job: Job, options: FactorOptions, watch: LevelWatch): Factor | undefined {
    const shift = options.shift ?? (this.omittedRank > 0 ? SHIFT_FOR_DENSE_ROWS : 0);
    const context = contextFor(job, this.partition.layout, this.scaling, { ...options, shift });
    const method: Method = {
      cellEliminator: (level) => cellEliminator(context, level, this.matrix),
      frontEliminator: (level, eliminated) => frontEliminator(context, level, eliminated),
      interfaceSteps: (level, scalers) => new ColumnSteps(context, level, scalers),
    };
    return factorLevels(context, method, watch);
  }

  operator(job: Job, factor: Factor, columns: number): Operator {
    const { unknowns } = this.partition.layout;
    const [ofColumns, ofRows] = [new CellSpace(job, unknowns, columns), new CellSpace(job, this.rows, columns)];
    const products = new CellProducts(this.matrix, unknowns, this.rows);
    const times = (x: Vector, y: Vector): void => ofRows.sumOverCells(x, y, products.multiply.bind(products));
    const transposeTimes = (y: Vector, x: Vector): void =>
      ofColumns.sumOverCells(y, x, products.multiplyTransposed.bind(products));
    const solveNormal = (from: Vector, to: Vector): void => factor.applyInverse(job, from, to);

    if (this.krylov === cgls) {
      const applyInverse = (b: Vector, x: Vector): void => {
        transposeTimes(b, x);
        solveNormal(x, x);
      };
      const products = { multiply: times, multiplyTransposed: transposeTimes };
      return { solutions: ofColumns, residuals: ofRows, ...products, precondition: solveNormal, applyInverse };
    }
    const multipliers = ofColumns.create();
    const applyInverse = (b: Vector, x: Vector): void => {
      solveNormal(b, multipliers);
      times(multipliers, x);
    };
    return {
      solutions: ofRows,
      residuals: ofColumns,
      multiply: transposeTimes,
      precondition: applyInverse,
      applyInverse,
    };
  }

  /** The root of det(T'T), which has no sign. */
  determinant({ determinant }: Factor): Determinant | undefined {
    const { columnScale, solutionScale } = this;
    if (!columnScale || this.omittedRank > 0) return undefined;
    // Where T is not square, its rows all have the same scale.
    return {
      log: determinant.log / 2 - sumOfLogs(columnScale) - sumOfLogs(solutionScale!.subarray(0, columnScale.length)),
    };
  }
}

import type { IterationKernels } from "../../kernels/index.js";
import { fillNormal } from "../../matrix/random.js";
import { sharedFloat64 } from "../../matrix/shared.js";
import { runLength } from "../../partition/exchange/runs.js";
import { fetch, reversed, transfer } from "../../partition/exchange/transfer.js";
import type { Job } from "../../runtime/index.js";
import type { Width } from "../blocks/element-heap.js";
import type { Scalars, Space } from "../krylov/space.js";
import { sumOverlap } from "./overlap.js";
import type { Spread } from "./spread.js";
import { TreeSum } from "./tree-sum.js";
import { allocateVector, columnOf, freeVectors, vectorKernels, type Vector } from "./vector.js";

function scalarAt(scalars: Scalars | number, column: number): number {
  return typeof scalars === "number" ? scalars : scalars[column];
}

function imaginaryAt(scalars: Scalars | number, column: number, columns: number): number {
  return typeof scalars !== "number" && scalars.length > columns ? scalars[columns + column] : 0;
}

/** Distributed vectors and the sparse product, with a task per cell. */
export class CellSpace implements Space<Vector> {
  private readonly kernels: IterationKernels;
  private readonly treeSum: TreeSum;
  private readonly live: Set<Vector> = new Set();
  private terms: Float64Array = new Float64Array(0);

  constructor(
    private readonly job: Job,
    readonly spread: Spread,
    private readonly columns: number,
    readonly width: Width,
  ) {
    this.kernels = vectorKernels(job);
    this.treeSum = new TreeSum(job, spread.mapping);
  }

  create(): Vector {
    const vector = allocateVector(this.job, this.width * this.spread.overlap.rows, this.columns);
    this.live.add(vector);
    return vector;
  }

  /** Weights for `weigh`, from a real one for each place. */
  fromPlaces(values: Float64Array): Vector {
    const vector = this.create();
    const columns = this.columnsOf(vector);
    const shift = this.width - 1;
    this.eachCell("copy", (first, end) => {
      for (const column of columns) for (let i = first; i < end; i++) column[i] = values[i >> shift];
    });
    return vector;
  }

  /** Normal entries, which depend on the seed and the partition but not on the layout. */
  random(seed: number): Vector {
    const vector = this.create();
    const columns = this.columnsOf(vector);
    const { cells } = this.spread.mapping;
    this.eachCell("randn", (first, end, cell) =>
      columns.forEach((column, c) => fillNormal(column.subarray(first, end), (seed * this.columns + c) * cells + cell)),
    );
    sumOverlap(this.job, this.spread.overlap, vector, this.width);
    return vector;
  }

  release(vectors: readonly Vector[]): void {
    freeVectors(this.job, vectors);
    for (const vector of vectors) this.live.delete(vector);
  }

  releaseAll(): void {
    this.release([...this.live]);
  }

  dots(xs: readonly Vector[], y: Vector, withImaginary: boolean = false): Scalars[] {
    const { job, spread, columns, width } = this;
    const length = (withImaginary ? width : 1) * columns;
    const count = xs.length * length;
    if (this.terms.length < count * spread.cellCount) {
      this.terms = job.once(() => sharedFloat64(2 * count * spread.cellCount));
    }
    const { terms, kernels } = this;
    const { owned, cellCount: step } = spread;
    this.eachCell("dot", (first, end, cell) => {
      const places = { begin: first / width, shared: spread.firstShared(cell), end: end / width, owned, width };
      for (let k = 0; k < xs.length; k++) {
        const at = k * length * step + cell - spread.firstCell;
        kernels.dots(places, job.heap.words, xs[k], y, { values: terms, at, step, withImaginary });
      }
    });
    const sums = this.treeSum.total(terms, count);
    return xs.map((_, k) => sums.subarray(k * length, (k + 1) * length));
  }

  combine(y: Vector, beta: Scalars | number, alphas: readonly (Scalars | number)[], xs: readonly Vector[]): void {
    if (xs.length === 0) return this.combine(y, beta, [0], [y]);
    const scalars = alphas.map((alpha, k) => {
      const all = new Float64Array(3 * y.columns);
      for (let c = 0; c < y.columns; c++) {
        all.set([k === 0 ? scalarAt(beta, c) : 1, scalarAt(alpha, c), imaginaryAt(alpha, c, y.columns)], 3 * c);
      }
      return all;
    });
    this.eachCell("axpy", (begin, end) => {
      for (let k = 0; k < xs.length; k++)
        this.kernels.update({ begin, end }, this.job.heap.words, y, scalars[k], xs[k]);
    });
  }

  /** Of a complex vector. */
  conjugate(v: Vector): void {
    const columns = this.columnsOf(v);
    this.eachCell("conjugate", (first, end) => {
      for (const column of columns) for (let i = first + 1; i < end; i += 2) column[i] = -column[i];
    });
  }

  /** y = weights x, or x / weights, word by word. */
  weigh(x: Vector, how: "times" | "over", weights: Vector, y: Vector): void {
    const [sources, factors, targets] = [x, weights, y].map((vector) => this.columnsOf(vector));
    this.eachCell("weigh", (first, end) => {
      targets.forEach((target, c) => {
        const source = sources[c];
        const factor = factors[c];
        for (let i = first; i < end; i++) target[i] = how === "times" ? source[i] * factor[i] : source[i] / factor[i];
      });
    });
  }

  /** A sparse product into this space: `term` sets a cell's places of y. */
  sumOverCells(y: Vector, term: (cell: number) => void): void {
    this.eachCell("sparse product", (_first, _end, cell) => term(cell));
    sumOverlap(this.job, this.spread.overlap, y, this.width);
  }

  /** From each rank's run of some columns, times their scales. */
  scatter(runs: readonly Float64Array[], scales?: readonly number[]): Vector {
    const vector = this.create();
    this.columnsOf(vector).forEach((column, c) =>
      transfer(this.job, this.spread.places.plan, runs[c], column, this.width),
    );
    if (scales) this.combine(vector, Float64Array.from(scales), [], []);
    return vector;
  }

  /** The reverse of `scatter`, where the scales are powers of two. It overwrites the vector. */
  gather(vector: Vector, scales: readonly number[]): Float64Array[] {
    const { job } = this;
    const { plan, starts } = this.spread.places;
    this.combine(
      vector,
      Float64Array.from(scales, (scale) => 1 / scale),
      [],
      [],
    );
    return this.columnsOf(vector).map((column) =>
      fetch(job, reversed(plan), column, runLength(job, starts), this.width),
    );
  }

  private columnsOf(vector: Vector): Float64Array[] {
    return Array.from({ length: vector.columns }, (_, column) => columnOf(this.job, vector, column));
  }

  /** `first` and `end` count words. */
  private eachCell(name: string, task: (first: number, end: number, cell: number) => void): void {
    const { spread, width } = this;
    this.job.forEach(name, spread.cellCount, (index) => {
      const cell = spread.firstCell + index;
      task(width * spread.firstPlace(cell), width * spread.firstPlace(cell + 1), cell);
    });
  }
}

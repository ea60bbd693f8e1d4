import { addProduct } from "../../matrix/complex.js";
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
import { allocateVector, columnOf, freeVectors, type Vector } from "./vector.js";

function dot(x: Float64Array, y: Float64Array, first: number, end: number): number {
  // Four sums, since one would wait on each addition in turn.
  let a = 0;
  let b = 0;
  let c = 0;
  let d = 0;
  let i = first;
  for (; i + 3 < end; i += 4) {
    a += x[i] * y[i];
    b += x[i + 1] * y[i + 1];
    c += x[i + 2] * y[i + 2];
    d += x[i + 3] * y[i + 3];
  }
  for (; i < end; i++) a += x[i] * y[i];
  return a + b + (c + d);
}

function ownedDot(x: Float64Array, y: Float64Array, owned: Uint8Array, first: number, end: number): number {
  let sum = 0;
  for (let i = first; i < end; i++) if (owned[i] !== 0) sum += x[i] * y[i];
  return sum;
}

/** y = beta y + alpha x. A zero factor hides what it multiplies, which may be anything. */
function update(y: Float64Array, beta: number, alpha: number, x: Float64Array, first: number, end: number): void {
  if (alpha === 0 && beta === 0) y.fill(0, first, end);
  else if (beta === 0) for (let i = first; i < end; i++) y[i] = alpha * x[i];
  else if (alpha !== 0) for (let i = first; i < end; i++) y[i] = beta * y[i] + alpha * x[i];
  else if (beta !== 1) for (let i = first; i < end; i++) y[i] *= beta;
}

/** The complex x'y over the places from `first` up to `end`, of which those from `boundary` on count if `owned`. */
function complexDot(x: Float64Array, y: Float64Array, owned: Uint8Array, [first, boundary, end]: number[]): number[] {
  let real = 0;
  let imaginary = 0;
  for (let i = first; i < end; i++) {
    if (i >= boundary && owned[i] === 0) continue;
    real += x[2 * i] * y[2 * i] + x[2 * i + 1] * y[2 * i + 1];
    imaginary += x[2 * i] * y[2 * i + 1] - x[2 * i + 1] * y[2 * i];
  }
  return [real, imaginary];
}

function addMultiple(y: Float64Array, [real, imaginary]: number[], x: Float64Array, first: number, end: number): void {
  for (let i = first; i < end; i += 2) addProduct(y, i, real, imaginary, x, i);
}

function scalarAt(scalars: Scalars | number, column: number): number {
  return typeof scalars === "number" ? scalars : scalars[column];
}

function imaginaryAt(scalars: Scalars | number, column: number, columns: number): number {
  return typeof scalars !== "number" && scalars.length > columns ? scalars[columns + column] : 0;
}

/** Distributed vectors and the sparse product, with a task per cell. */
export class CellSpace implements Space<Vector> {
  private readonly treeSum: TreeSum;
  private readonly live: Set<Vector> = new Set();
  private terms: Float64Array = new Float64Array(0);

  constructor(
    private readonly job: Job,
    readonly spread: Spread,
    private readonly columns: number,
    readonly width: Width,
  ) {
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
    const { terms } = this;
    const left = xs.flatMap((x) => this.columnsOf(x));
    const right = this.columnsOf(y);
    this.eachCell("dot", (first, end, cell) => {
      const boundary = spread.firstShared(cell);
      const setTerm = (k: number, term: number): number =>
        (terms[k * spread.cellCount + cell - spread.firstCell] = term);
      left.forEach((u, k) => {
        const c = k % columns;
        const v = right[c];
        if (width === 1) return setTerm(k, dot(u, v, first, boundary) + ownedDot(u, v, spread.owned, boundary, end));
        const [real, imaginary] = complexDot(u, v, spread.owned, [first / 2, boundary, end / 2]);
        const at = ((k - c) / columns) * length + c;
        if (withImaginary) setTerm(at + columns, imaginary);
        return setTerm(at, real);
      });
    });
    const sums = this.treeSum.total(terms, count);
    return xs.map((_, k) => sums.subarray(k * length, (k + 1) * length));
  }

  combine(y: Vector, beta: Scalars | number, alphas: readonly (Scalars | number)[], xs: readonly Vector[]): void {
    const targets = this.columnsOf(y);
    const sources = xs.map((x) => this.columnsOf(x));
    this.eachCell("axpy", (first, end) => {
      for (let c = 0; c < targets.length; c++) {
        if (sources.length === 0) update(targets[c], scalarAt(beta, c), 0, targets[c], first, end);
        for (let k = 0; k < sources.length; k++) {
          const real = scalarAt(alphas[k], c);
          const imaginary = imaginaryAt(alphas[k], c, targets.length);
          update(targets[c], k === 0 ? scalarAt(beta, c) : 1, imaginary === 0 ? real : 0, sources[k][c], first, end);
          if (imaginary !== 0) addMultiple(targets[c], [real, imaginary], sources[k][c], first, end);
        }
      }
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

  /** A sparse product into this space: `term` sets a cell's places of one column of y from that column of x. */
  sumOverCells(x: Vector, y: Vector, term: (cell: number, x: Float64Array, y: Float64Array) => void): void {
    const sources = this.columnsOf(x);
    const targets = this.columnsOf(y);
    this.eachCell("sparse product", (_first, _end, cell) => {
      for (let c = 0; c < sources.length; c++) term(cell, sources[c], targets[c]);
    });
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

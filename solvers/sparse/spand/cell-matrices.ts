/** The matrix as a sum of small ones, one for each cell, as in a finite-element code before assembly. */
import { sharedFloat64, sharedInt32 } from "../../../matrix/shared.js";
import type { BoundaryEdges } from "../../../partition/cells/boundary-edges.js";
import type { Cells } from "../../../partition/cells/cells.js";
import { lowerBound } from "../../../partition/graph/sets.js";
import type { Loop } from "../../../partition/graph/types.js";
import type { WeightedGraph } from "../../prepare/scaling/symmetrize.js";

/** The cells of one rank, by place. Place j lists its entries with later places i, counted from the cell's start. */
export interface CellMatrices {
  readonly entryStart: Int32Array;
  readonly later: Int32Array;
  /** a_ij */
  readonly lower: Float64Array;
  /** a_ji; absent where the matrix is symmetric. */
  readonly upper?: Float64Array;
  readonly diagonal: Float64Array;
  readonly startsFront: Uint8Array;
}

export class CellExtractor {
  /** Each vertex's place within the cell at hand. */
  private placeOf: Int32Array | undefined;

  constructor(
    private readonly loop: Loop,
    private readonly graph: WeightedGraph,
    private readonly cells: Cells,
    private readonly edges: BoundaryEdges,
  ) {}

  /** The matrices of the cells from `first` up to `end`. All threads of the rank that has the matrix call it. */
  extract(first: number, end: number): CellMatrices {
    const { loop, cells } = this;
    const base = cells.hierarchy.cellStart[first];
    const places = cells.hierarchy.cellStart[end] - base;
    const firstEntry = loop.once(() => sharedInt32(end - first + 1));
    loop.forEach("count entries", end - first, (i) => (firstEntry[i + 1] = this.countEntries(first + i)));
    const matrices = loop.once((): CellMatrices => {
      for (let i = 0; i < end - first; i++) firstEntry[i + 1] += firstEntry[i];
      const entries = firstEntry[end - first];
      return {
        entryStart: sharedInt32(places + 1),
        later: sharedInt32(entries),
        lower: sharedFloat64(entries),
        upper: this.graph.mirrored && sharedFloat64(entries),
        diagonal: sharedFloat64(places),
        startsFront: cells.startsFront.subarray(base, base + places),
      };
    });
    loop.forEach("extract cell", end - first, (i) => {
      const offset = cells.hierarchy.cellStart[first + i] - base;
      this.copyInterior(first + i, matrices, offset, firstEntry[i]);
      this.copyBoundary(first + i, matrices, offset, firstEntry[i + 1]);
    });
    return matrices;
  }

  private numberPlaces(cell: number): Int32Array {
    const placeOf = (this.placeOf ??= new Int32Array(this.graph.vertices));
    const { vertexAt, hierarchy } = this.cells;
    const first = hierarchy.cellStart[cell];
    const end = hierarchy.cellStart[cell + 1];
    for (let place = first; place < end; place++) placeOf[vertexAt[place]] = place - first;
    return placeOf;
  }

  private countEntries(cell: number): number {
    const placeOf = this.numberPlaces(cell);
    const { start, neighbours } = this.graph;
    const { vertexAt, hierarchy } = this.cells;
    const first = hierarchy.cellStart[cell];
    const interior = hierarchy.interiorSize[cell];
    let count = this.edges.start[cell + 1] - this.edges.start[cell];
    for (let j = 0; j < interior; j++) {
      const v = vertexAt[first + j];
      for (let e = start[v], end = start[v + 1]; e < end; e++) count += (j - placeOf[neighbours[e]]) >>> 31;
    }
    return count;
  }

  private copyInterior(cell: number, into: CellMatrices, offset: number, entry: number): void {
    const placeOf = this.numberPlaces(cell);
    const { start, neighbours, values, mirrored = values } = this.graph;
    const { entryStart, later, lower, upper, diagonal } = into;
    const { vertexAt, hierarchy } = this.cells;
    const first = hierarchy.cellStart[cell];
    const interior = hierarchy.interiorSize[cell];
    for (let j = 0; j < interior; j++) {
      const v = vertexAt[first + j];
      for (let e = start[v], end = start[v + 1]; e < end; e++) {
        const i = placeOf[neighbours[e]];
        if (i > j) {
          if (upper) upper[entry] = values[e];
          lower[entry] = mirrored[e];
          later[entry++] = i;
        } else if (i === j) diagonal[offset + j] = values[e];
      }
      entryStart[offset + j + 1] = entry;
    }
  }

  private copyBoundary(cell: number, into: CellMatrices, offset: number, endEntry: number): void {
    const placeOf = this.placeOf!;
    const { start, neighbours, values, mirrored = values } = this.graph;
    const { edges } = this;
    const { vertexAt, hierarchy } = this.cells;
    const { firstSide, sideInterface, sidesOf } = hierarchy.levels[0];
    const endEdge = edges.start[cell + 1];
    let edge = edges.start[cell];
    let entry = endEntry - (endEdge - edge);
    let j = hierarchy.interiorSize[cell];
    for (let side = firstSide[cell]; side < firstSide[cell + 1]; side++) {
      const p = sideInterface[side];
      const isOwner = sidesOf.items[sidesOf.start[p]] === side;
      for (const end = j + hierarchy.interfaceSize[p]; j < end; j++) {
        const v = vertexAt[hierarchy.cellStart[cell] + j];
        for (; edge < endEdge && edges.vertex[edge] === v; edge++) {
          const e = edges.position[edge];
          if (into.upper) into.upper[entry] = values[e];
          into.lower[entry] = mirrored[e];
          into.later[entry++] = placeOf[neighbours[e]];
        }
        into.entryStart[offset + j + 1] = entry;
        if (!isOwner) continue;
        const e = lowerBound(neighbours, start[v], start[v + 1], v);
        if (e < start[v + 1] && neighbours[e] === v) into.diagonal[offset + j] = values[e];
      }
    }
  }
}

/** y = A x for the cell that has the places from `first` up to `end`. */
export function multiplyCell(a: CellMatrices, first: number, end: number, x: Float64Array, y: Float64Array): void {
  const { entryStart, later, lower, upper = lower, diagonal } = a;
  // Backwards, so that each y[j] is set before earlier places add to it.
  for (let j = end - 1; j >= first; j--) {
    const xj = x[j];
    let sum = diagonal[j] * xj;
    for (let e = entryStart[j], last = entryStart[j + 1]; e < last; e++) {
      const i = first + later[e];
      sum += upper[e] * x[i];
      y[i] += lower[e] * xj;
    }
    y[j] = sum;
  }
}

/** The matrix as a sum of small ones, one for each cell, as in a finite-element code before assembly. */
import { sharedFloat64, sharedInt32 } from "../../../matrix/shared.js";
import { Locator } from "../../../partition/distributed/copies.js";
import { transferLists, type ListSource } from "../../../partition/exchange/lists.js";
import { inChunks } from "../../../partition/exchange/team.js";
import type { Plan } from "../../../partition/exchange/transfer.js";
import type { Job } from "../../../runtime/index.js";
import type { Partition } from "../../prepare/partition.js";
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

type Entries = [later: Int32Array, lower: Float64Array, upper: Float64Array];

/** Lists a vertex's entries with the later places of one of its cells. An edge between interfaces goes to the first it can. */
class EntryLister implements ListSource<Entries> {
  readonly tags: Plan["send"];
  private readonly locator: Locator;

  constructor(
    private readonly graph: WeightedGraph,
    { placement, copies }: Partition,
    /** By vertex. It is filled in as the entries are written. */
    readonly diagonal: Float64Array,
  ) {
    this.locator = new Locator(placement);
    this.tags = copies.cells;
  }

  allocate(count: number): Entries {
    return [sharedInt32(count), sharedFloat64(count), sharedFloat64(this.graph.mirrored ? count : 0)];
  }

  lengthOf(v: number, cell: number): number {
    const { start, neighbours } = this.graph;
    const { spots } = this.locator;
    if (spots[2 * v] < 0) return this.listShared(v, undefined, 0, cell);
    // The neighbours of an interior vertex are in its cell, whose interfaces come last.
    const own = spots[2 * v + 1];
    let count = 0;
    for (let e = start[v], end = start[v + 1]; e < end; e++) {
      count += (spots[2 * neighbours[e]] | (own - spots[2 * neighbours[e] + 1])) >>> 31;
    }
    return count;
  }

  write(v: number, into: Entries, at: number, cell: number): void {
    const { start, neighbours, values, mirrored } = this.graph;
    const { spots } = this.locator;
    if (spots[2 * v] < 0) return void this.listShared(v, into, at, cell);
    const later = into[0];
    const lower = into[1];
    const j = spots[2 * v + 1] >> 1;
    for (let e = start[v], end = start[v + 1]; e < end; e++) {
      const u = neighbours[e];
      const i = spots[2 * u] >= 0 ? spots[2 * u + 1] >> 1 : this.locator.placeIn(cell, u);
      if (i === j) this.diagonal[v] = values[e];
      if (i <= j) continue;
      if (mirrored) into[2][at] = values[e];
      lower[at] = (mirrored ?? values)[e];
      later[at++] = i;
    }
  }

  private listShared(v: number, into: Entries | undefined, at: number, cell: number): number {
    const { locator } = this;
    const { spots } = locator;
    const { start, neighbours, values, mirrored } = this.graph;
    for (let e = start[v], end = start[v + 1]; e < end; e++) {
      const u = neighbours[e];
      if (u === v) this.diagonal[v] = values[e];
      // A cell's interfaces are in the order of their numbers.
      const isLater =
        spots[2 * u] < spots[2 * v] || (spots[2 * u] === spots[2 * v] && spots[2 * u + 1] > spots[2 * v + 1]);
      if (!isLater || locator.firstCommonCell(v, u) !== cell) continue;
      if (into) {
        into[0][at] = locator.placeIn(cell, u);
        into[1][at] = (mirrored ?? values)[e];
        if (mirrored) into[2][at] = values[e];
      }
      at++;
    }
    return at;
  }
}

/** The owner of each vertex sends its entries to the ranks that have its cells. */
export function extractCells(job: Job, graph: WeightedGraph, partition: Partition): CellMatrices {
  const { copies, layout } = partition;
  const { length, owned } = layout.unknowns;
  const lister = new EntryLister(
    graph,
    partition,
    job.once(() => sharedFloat64(graph.vertices)),
  );
  const {
    start: entryStart,
    items: [later, lower, upper],
  } = transferLists(job, copies.plan, length, lister);

  const diagonal = layout.unknowns.toPlaces(job, lister.diagonal);
  inChunks(job, "diagonal", length, (first, end) => {
    for (let place = first; place < end; place++) diagonal[place] *= owned[place];
  });
  return { entryStart, later, lower, upper: graph.mirrored && upper, diagonal, startsFront: copies.startsFront };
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

/** A rank's rows of the matrix, in the order of the tree, and the sparse product with them. */
import { sharedFloat64, sharedInt32 } from "../../../../matrix/shared.js";
import { localize } from "../../../../partition/exchange/halo.js";
import { sharedCopy } from "../../../../partition/graph/sets.js";
import type { HaloPlan, Job } from "../../../../runtime/index.js";
import type { Balanced } from "../../../prepare/scaling/balance.js";
import type { Scaling } from "../../levels/context.js";
import type { Tree } from "./tree.js";

/** The rows at consecutive positions, on the pattern of A + A', unscaled. Where i lists j, `mirrored` has a_ji. */
export interface Slice {
  readonly entryStart: Int32Array;
  /** Positions. */
  readonly column: Int32Array;
  readonly values: Float64Array;
  readonly mirrored?: Float64Array;
  readonly rowScale: Float64Array;
  readonly columnScale: Float64Array;
}

/** A slice whose columns are places: first the rank's own unknowns, then those of other ranks that they touch. */
export interface Rows extends Omit<Slice, "rowScale" | "columnScale"> {
  /** The position of the first own unknown. */
  readonly base: number;
  /** By place. */
  readonly scaling: Scaling;
  readonly leaf: Int32Array;
  readonly offsetInLeaf: Int32Array;
  readonly halo: HaloPlan;
}

export function invert(order: Int32Array): Int32Array {
  const position = new Int32Array(order.length);
  for (let k = 0; k < order.length; k++) position[order[k]] = k;
  return position;
}

/** `unknowns` is a run of the tree's order, and `position` the inverse of all of that. */
export function sliceOf({ graph, balancing }: Balanced, unknowns: Int32Array, position: Int32Array): Slice {
  const { start, neighbours } = graph;
  const count = unknowns.length;
  const entryStart = sharedInt32(count + 1);
  for (let i = 0; i < count; i++) entryStart[i + 1] = entryStart[i] + start[unknowns[i] + 1] - start[unknowns[i]];
  const column = sharedInt32(entryStart[count]);
  const [values, rowScale, columnScale] = [column.length, count, count].map(sharedFloat64);
  const mirrored = graph.mirrored && sharedFloat64(column.length);
  for (let i = 0, to = 0; i < count; i++) {
    const v = unknowns[i];
    rowScale[i] = balancing.rowScale[v];
    columnScale[i] = balancing.columnScale[v];
    for (let e = start[v], end = start[v + 1]; e < end; e++, to++) {
      column[to] = position[neighbours[e]];
      values[to] = graph.values[e];
      if (mirrored) mirrored[to] = graph.mirrored[e];
    }
  }
  return { entryStart, column, values, mirrored, rowScale, columnScale };
}

/** Turns the slice's positions into places. Rank r has the positions from firstPosition[r] up to firstPosition[r + 1]. */
export function takeRows(job: Job, tree: Tree, firstPosition: Int32Array, slice: Slice): Rows {
  const [base, own] = [firstPosition[job.rank], slice.rowScale.length];
  const { ghosts, plan } = localize(job, firstPosition, slice.column, slice.column).halo;

  const rows = job.once((): Rows => {
    const places = own + ghosts.length;
    const [leaf, offsetInLeaf] = [places, places].map(sharedInt32);
    for (let place = 0, c = 0; place < places; place++) {
      const position = place < own ? base + place : ghosts[place - own];
      if (place === own) c = 0;
      while (tree.start[c + 1] <= position) c++;
      leaf[place] = c;
      offsetInLeaf[place] = position - tree.start[c];
    }
    const halo = { send: plan.send, receive: plan.receive.map((list) => list && sharedCopy(list.map((k) => own + k))) };
    const { rowScale, columnScale, ...matrix } = slice;
    const scaling = { row: sharedFloat64(places), column: sharedFloat64(places) };
    scaling.row.set(rowScale);
    scaling.column.set(columnScale);
    return { ...matrix, base, scaling, leaf, offsetInLeaf, halo };
  });
  job.exchangeHalo(rows.scaling.row, rows.halo);
  job.exchangeHalo(rows.scaling.column, rows.halo);
  return rows;
}

/** y = A x for the rows from `first` up to `end`. x has all places. */
export function multiplyRows(a: Rows, first: number, end: number, x: Float64Array, y: Float64Array): void {
  const { entryStart, column, values } = a;
  for (let i = first; i < end; i++) {
    let sum = 0;
    for (let e = entryStart[i], last = entryStart[i + 1]; e < last; e++) sum += values[e] * x[column[e]];
    y[i] = sum;
  }
}

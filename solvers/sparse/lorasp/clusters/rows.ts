/** A rank's rows of the matrix, in the order of the tree, and the sparse product with them. */
import { addProduct } from "../../../../matrix/complex.js";
import { sharedFloat64, sharedInt32 } from "../../../../matrix/shared.js";
import { localize } from "../../../../partition/exchange/halo.js";
import { transferLists } from "../../../../partition/exchange/lists.js";
import { sharedCopy } from "../../../../partition/graph/sets.js";
import type { HaloPlan, Job } from "../../../../runtime/index.js";
import type { Spread } from "../../../distributed/spread.js";
import type { Balanced } from "../../../prepare/balance.js";
import type { ImaginaryParts } from "../../../prepare/scaling/symmetrize.js";
import type { Scaling } from "../../levels/context.js";
import type { Tree } from "./tree.js";

/** The rows at consecutive positions, on the pattern of A + A', unscaled. Where i lists j, `mirrored` has a_ji. */
export interface Slice {
  readonly entryStart: Int32Array;
  /** Positions. */
  readonly column: Int32Array;
  readonly values: Float64Array;
  readonly mirrored?: Float64Array;
  readonly imaginary?: ImaginaryParts;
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

/** The owner of each row sends it to its position. `positions` has those of its unknowns and their ghosts. */
export function sliceOf(
  job: Job,
  { graph, rowScale, columnScale }: Balanced,
  unknowns: Spread,
  positions: Int32Array,
): Slice {
  const { start, neighbours, values, mirrored, imaginary } = graph;
  const { start: entryStart, items } = transferLists<[Int32Array, ...Float64Array[]]>(
    job,
    unknowns.places.plan,
    unknowns.length,
    {
      allocate: (length) => [
        sharedInt32(length),
        ...[values, mirrored, imaginary, imaginary].map((part) => sharedFloat64(part ? length : 0)),
      ],
      lengthOf: (v) => start[v + 1] - start[v],
      write(v, into, at) {
        for (let e = start[v], end = start[v + 1]; e < end; e++, at++) {
          into[0][at] = positions[neighbours[e]];
          into[1][at] = values[e];
          if (mirrored) into[2][at] = mirrored[e];
          if (!imaginary) continue;
          into[3][at] = imaginary.values[e];
          into[4][at] = imaginary.mirrored[e];
        }
      },
    },
  );
  const scales = { rowScale: unknowns.toPlaces(job, rowScale), columnScale: unknowns.toPlaces(job, columnScale) };
  return {
    entryStart,
    column: items[0],
    values: items[1],
    mirrored: mirrored && items[2],
    imaginary: imaginary && { values: items[3], mirrored: items[4] },
    ...scales,
  };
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
  const { entryStart, column, values, imaginary } = a;
  if (imaginary) y.fill(0, 2 * first, 2 * end);
  for (let i = first; i < end; i++) {
    if (imaginary) {
      for (let e = entryStart[i], last = entryStart[i + 1]; e < last; e++)
        addProduct(y, 2 * i, values[e], imaginary.values[e], x, 2 * column[e]);
      continue;
    }
    let sum = 0;
    for (let e = entryStart[i], last = entryStart[i + 1]; e < last; e++) sum += values[e] * x[column[e]];
    y[i] = sum;
  }
}

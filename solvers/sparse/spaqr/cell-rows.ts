/** The rows of a tall matrix, cell by cell, with their columns as places of the cell. */
import type { CellPattern } from "../../../kernels/index.js";
import { concatenate, startsOf } from "../../../matrix/arrays.js";
import { SIZE_LIMIT } from "../../../matrix/limits.js";
import { sharedFloat64, sharedInt32 } from "../../../matrix/shared.js";
import type { SparseMatrix } from "../../../matrix/types.js";
import { NO_CELL } from "../../../partition/cells/rows.js";
import { placeIn } from "../../../partition/distributed/local-placement.js";
import { transferLists } from "../../../partition/exchange/lists.js";
import { numbersOf } from "../../../partition/exchange/runs.js";
import { inChunks, reduce } from "../../../partition/exchange/team.js";
import { fetch, push, request, transfer, type Plan } from "../../../partition/exchange/transfer.js";
import { lowerBound, sharedCopy } from "../../../partition/graph/sets.js";
import type { Job } from "../../../runtime/index.js";
import type { Layout } from "../../distributed/layout.js";
import { Spread, type Places } from "../../distributed/spread.js";
import { cellsOf } from "../../distributed/stored.js";
import type { Partition } from "../../prepare/partition.js";
import type { TallForm } from "./tall-form.js";

/**
 * The cells of one rank. A cell's rows are sorted by their first place: those of place j run from firstRow[j] up to
 * firstRow[j + 1]. Row r has the places later[rowStart[r], rowStart[r + 1]), in any order.
 */
export interface CellRows extends CellPattern {
  readonly firstRow: Int32Array;
  readonly rowStart: Int32Array;
  readonly values: Float64Array;
  readonly imaginary?: Float64Array;
  /** The conjugates of the rows that are set aside, one after the other, each as a vector has its places. */
  readonly dense: Float64Array;
  readonly denseCount: number;
}

export interface TallPartition extends Partition {
  /** For each own row, by the placement's local numbers. */
  readonly cellOfRow: Int32Array;
}

/** A cell's places in a vector of rows: its own rows, then a term of each dense one. */
function rowPlaces(rowsOfCell: Float64Array, denseCount: number): Places {
  return {
    cellStart: startsOf(Int32Array.from(rowsOfCell, (rows) => rows + denseCount)),
    interiorSize: sharedCopy(rowsOfCell),
  };
}

/** Every cell has a term of each dense row. */
export function spreadOfRows(job: Job, { mapping }: Layout, places: Spread["places"], denseCount: number): Spread {
  const everyCell = Array.from(places.interiorSize.keys());
  return new Spread(job, mapping, places, [{ cells: everyCell, length: denseCount }]);
}

/** The plan that takes each row to its place among those of its cell, and the number of rows that start at each place. */
function planRows(
  job: Job,
  a: SparseMatrix,
  { placement, layout, cellOfRow }: TallPartition,
): { plan: Plan; firstRow: Int32Array } {
  const { unknowns } = layout;
  const { plan, count } = push(job, (visit) => {
    for (let row = 0; row < a.rows; row++) if (cellOfRow[row] !== NO_CELL) visit(row, placement.rankOf[cellOfRow[row]]);
  });
  const leading = job.once(() => sharedInt32(a.rows));
  inChunks(job, "first places", a.rows, (first, end) => {
    for (let row = first; row < end; row++) {
      const cell = cellOfRow[row];
      if (cell === NO_CELL) continue;
      let least = SIZE_LIMIT;
      for (let e = a.rowStart[row]; e < a.rowStart[row + 1]; e++)
        least = Math.min(least, placeIn(placement, cell, a.columnIndex[e]));
      leading[row] = placement.firstPlace[cell] + least;
    }
  });
  const arrived = fetch(job, plan, leading, count);
  // Rows arrive in the order of their numbers, and those with the same first place keep it.
  const firstRow = job.once(() => {
    const next = new Int32Array(unknowns.length);
    for (let k = 0; k < count; k++) next[arrived[k]]++;
    const firstRow = startsOf(next);
    next.set(firstRow.subarray(0, -1));
    for (const list of plan.receive) list?.forEach((k, i) => (list[i] = next[arrived[k]]++));
    return firstRow;
  });
  return { plan, firstRow };
}

/** Each of the rows with these numbers, by place. */
function placeDenseRows(job: Job, { matrix, rowScale }: TallForm, numbers: Int32Array, unknowns: Spread): Float64Array {
  const { width } = matrix;
  const dense = job.once(() => sharedFloat64(numbers.length * width * unknowns.length));
  if (numbers.length === 0) return dense;
  const slice = matrix.ownColumns(job);
  const { rows, columns, rowStart, columnIndex, values, imaginary } = slice.matrix;
  const [numberOf, scaleOf] = [
    matrix.ofRows(job, slice, numbersOf(job, matrix.rowStarts)),
    matrix.ofRows(job, slice, rowScale),
  ];
  const run = job.once(() => sharedFloat64(width * columns));
  numbers.forEach((number, d) => {
    job.once(() => {
      const row = lowerBound(numberOf, 0, rows, number);
      run.fill(0);
      if (numberOf[row] !== number) return;
      for (let e = rowStart[row]; e < rowStart[row + 1]; e++) {
        run[width * columnIndex[e]] = scaleOf[row] * values[e];
        if (imaginary) run[2 * columnIndex[e] + 1] = -scaleOf[row] * imaginary[e];
      }
    });
    transfer(job, unknowns.places.plan, run, dense.subarray(d * width * unknowns.length), width);
  });
  return dense;
}

/** The owner of each row sends it to the rank that has its cell. Returns the spread of a vector of rows too. */
export function extractRows(
  job: Job,
  form: TallForm,
  denseRows: Int32Array,
  partition: TallPartition,
): { matrix: CellRows; rows: Spread } {
  const { placement, layout, cellOfRow, copies } = partition;
  const { unknowns } = layout;
  const [{ matrix: a }, { rowStarts }, { rowScale }] = [form.matrix.local(job), form.matrix, form];
  const { plan, firstRow } = planRows(job, a, partition);
  const count = firstRow[unknowns.length];
  const {
    start: rowStart,
    items: [later, values, parts],
  } = transferLists<[Int32Array, Float64Array, Float64Array]>(job, plan, count, {
    allocate: (length) => [sharedInt32(length), sharedFloat64(length), sharedFloat64(a.imaginary ? length : 0)],
    lengthOf: (row) => a.rowStart[row + 1] - a.rowStart[row],
    write(row, into, at) {
      for (let e = a.rowStart[row]; e < a.rowStart[row + 1]; e++, at++) {
        into[0][at] = placeIn(placement, cellOfRow[row], a.columnIndex[e]);
        into[1][at] = rowScale[row] * a.values[e];
        if (a.imaginary) into[2][at] = rowScale[row] * a.imaginary[e];
      }
    },
  });

  const numbers = fetch(job, plan, numbersOf(job, rowStarts), count);
  const rowsOf = (cell: number): Int32Array =>
    numbers.subarray(firstRow[unknowns.firstPlace(cell)], firstRow[unknowns.firstPlace(cell + 1)]);
  const counts = reduce(job, "sum", () =>
    Array.from({ length: layout.mapping.cells }, (_, cell) =>
      layout.mapping.rankOf(0, cell) === job.rank ? rowsOf(cell).length : 0,
    ),
  );
  const { places, rowAt, entryStart } = job.once(() => {
    const entryStart = sharedInt32(firstRow.length);
    for (let place = 0; place < firstRow.length; place++) entryStart[place] = rowStart[firstRow[place]];
    const rowAt = sharedCopy(concatenate([...cellsOf(unknowns)].flatMap((cell) => [rowsOf(cell), denseRows])));
    return { places: rowPlaces(counts, denseRows.length), rowAt, entryStart };
  });
  const [dense, denseCount] = [placeDenseRows(job, form, denseRows, unknowns), denseRows.length];
  return {
    matrix: {
      firstRow,
      entryStart,
      rowStart,
      later,
      values,
      imaginary: a.imaginary && parts,
      dense,
      denseCount,
      startsFront: copies.startsFront,
    },
    rows: spreadOfRows(job, layout, { ...places, starts: rowStarts, plan: request(job, rowStarts, rowAt) }, denseCount),
  };
}

/** Stores a distribution cell by cell. */
import { lengthsOf, startsOf } from "../../../matrix/arrays.js";
import type { Job } from "../../../runtime/index.js";
import { cellsOf, entriesAt, inCell } from "../../distributed/stored.js";
import { restoreBalancing, storedBalancing } from "../../prepare/balance.js";
import type { DistributedMatrix } from "../../prepare/distributed-matrix.js";
import { gatherVector } from "../../prepare/problem.js";
import { getJoined } from "../../store/pieces.js";
import type { LoraspCell, LoraspImaginaryParts, LoraspOrders, LoraspOutline } from "../../store/records/systems.js";
import type { Reader, Writer } from "../../store/types.js";
import { takeRows, type Rows } from "./clusters/rows.js";
import { mapToRanks, type ClusterLayout, type Distribution } from "./distribution.js";

function saveRows({ tree, unknowns }: ClusterLayout, rows: Rows, name: string, writer: Writer): void {
  writer.putPieces(name, cellsOf(unknowns), (cell): LoraspCell => {
    const [first, end] = [unknowns.firstPlace(cell), unknowns.firstPlace(cell + 1)];
    const [from, to] = [rows.entryStart[first], rows.entryStart[end]];
    return [
      lengthsOf(rows.entryStart, first, end),
      rows.column.subarray(from, to).map((place) => tree.start[rows.leaf[place]] + rows.offsetInLeaf[place]),
      rows.values.subarray(from, to),
      rows.mirrored?.subarray(from, to) ?? new Float64Array(0),
      inCell(unknowns, cell, rows.scaling.row),
      inCell(unknowns, cell, rows.scaling.column),
    ];
  });
  const { imaginary } = rows;
  if (!imaginary) return;
  writer.putPieces(`${name}, imaginary parts`, cellsOf(unknowns), (cell): LoraspImaginaryParts => {
    const [from, to] = [cell, cell + 1].map((c) => rows.entryStart[unknowns.firstPlace(c)]);
    return [imaginary.values.subarray(from, to), imaginary.mirrored.subarray(from, to)];
  });
}

export function saveDistribution(job: Job, distribution: Distribution, writer: Writer): void {
  const { partition, rows, factored, denseRows, balancing } = distribution;
  const { tree, firstPosition, unknowns } = partition;
  writer.put<LoraspOutline>("outline", { tree, symmetric: !rows.mirrored, denseRows, outdated: balancing.outdated });
  const order = gatherVector(job, firstPosition, entriesAt(job, unknowns))!;
  writer.put<LoraspOrders>("orders", { order, ...storedBalancing(job, unknowns.places.starts, balancing) });
  saveRows(partition, rows, "rows", writer);
  if (denseRows > 0) saveRows(partition, factored, "factored rows", writer);
}

export function restoreDistribution(
  job: Job,
  reader: Reader,
  { rowStarts: starts, width }: DistributedMatrix,
): Distribution {
  const { tree, symmetric, denseRows, outdated } = reader.get<LoraspOutline>("outline");
  const orders = reader.getOnRoot<LoraspOrders>("orders");
  const partition = mapToRanks(job, tree, orders?.order, starts);
  const restoreRows = (name: string): Rows => {
    const [lengths, column, values, mirrored, rowScale, columnScale] = getJoined<LoraspCell>(
      job,
      reader,
      { name, wanted: cellsOf(partition.unknowns) },
      [Int32Array, Int32Array, Float64Array, Float64Array, Float64Array, Float64Array],
    );
    const pieces = { name: `${name}, imaginary parts`, wanted: cellsOf(partition.unknowns) };
    const parts =
      width === 2 ? getJoined<LoraspImaginaryParts>(job, reader, pieces, [Float64Array, Float64Array]) : undefined;
    const imaginary = parts && { values: parts[0], mirrored: parts[1] };
    const slice = { entryStart: job.once(() => startsOf(lengths)), column, values, imaginary, rowScale, columnScale };
    return takeRows(job, tree, partition.firstPosition, symmetric ? slice : { ...slice, mirrored });
  };
  const rows = restoreRows("rows");
  const factored = denseRows > 0 ? restoreRows("factored rows") : rows;
  return { partition, rows, factored, denseRows, balancing: restoreBalancing(job, starts, orders, outdated) };
}

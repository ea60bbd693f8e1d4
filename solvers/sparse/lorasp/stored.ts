/** Stores a distribution cell by cell. */
import type { Job } from "../../../runtime/index.js";
import { cellsOf, inCell } from "../../distributed/stored.js";
import { getJoined, lengthsOf, startsOf } from "../../store/pieces.js";
import type { Reader, Writer } from "../../store/types.js";
import { takeRows, type Rows } from "./clusters/rows.js";
import type { Tree } from "./clusters/tree.js";
import { mapToRanks, type Distribution, type Partition } from "./distribution.js";

interface Outline extends Pick<Distribution, "denseRows" | "outdated"> {
  readonly tree: Tree;
  readonly symmetric: boolean;
}

type Orders = Pick<Partition, "order"> & Pick<Distribution, "rowOrder" | "scalingDeterminant">;

type CellParts = [
  lengths: Int32Array,
  column: Int32Array,
  values: Float64Array,
  mirrored: Float64Array,
  rowScale: Float64Array,
  columnScale: Float64Array,
];

function saveRows({ tree, unknowns }: Partition, rows: Rows, name: string, writer: Writer): void {
  writer.putPieces(name, cellsOf(unknowns), (cell): CellParts => {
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
}

export function saveDistribution(distribution: Distribution, writer: Writer): void {
  const { partition, rows, factored, denseRows, outdated, rowOrder, scalingDeterminant } = distribution;
  writer.put("outline", { tree: partition.tree, symmetric: !rows.mirrored, denseRows, outdated } satisfies Outline);
  writer.put("orders", { order: partition.order, rowOrder, scalingDeterminant } satisfies Orders);
  saveRows(partition, rows, "rows", writer);
  if (denseRows > 0) saveRows(partition, factored, "factored rows", writer);
}

export function restoreDistribution(job: Job, reader: Reader): Distribution {
  const { tree, symmetric, denseRows, outdated } = reader.get<Outline>("outline");
  const { order, rowOrder, scalingDeterminant } = reader.getOnRoot<Orders>("orders") ?? {};
  const partition = mapToRanks(job, tree, order);
  const restoreRows = (name: string): Rows => {
    const [lengths, column, values, mirrored, rowScale, columnScale] = getJoined<CellParts>(
      job,
      reader,
      { name, wanted: cellsOf(partition.unknowns) },
      [Int32Array, Int32Array, Float64Array, Float64Array, Float64Array, Float64Array],
    );
    const slice = { entryStart: startsOf(job, lengths), column, values, rowScale, columnScale };
    return takeRows(job, tree, partition.firstPosition, symmetric ? slice : { ...slice, mirrored });
  };
  const rows = restoreRows("rows");
  const factored = denseRows > 0 ? restoreRows("factored rows") : rows;
  return { partition, rows, factored, denseRows, outdated, rowOrder, scalingDeterminant };
}

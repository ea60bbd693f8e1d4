/** The matrix that a factor was made from, which a later solve checks its answers against. */
import { createHash } from "node:crypto";
import { lengthsOf, startsOf } from "../../matrix/arrays.js";
import { sharedFloat64 } from "../../matrix/shared.js";
import type { DenseMatrix, SparseMatrix } from "../../matrix/types.js";
import { runLength, startsOfRuns } from "../../partition/exchange/runs.js";
import type { Job } from "../../runtime/index.js";
import { fromRoot } from "../common/root.js";
import { getJoined, range } from "../store/pieces.js";
import { ROWS_A_STORED_PIECE, type StoredHints, type StoredRows, type StoredShape } from "../store/records/systems.js";
import type { Part, Reader, Writer } from "../store/types.js";
import { DistributedMatrix } from "./distributed-matrix.js";
import { scatterHints, type SparseProblem } from "./problem.js";
import { blocksOf, evenStarts, type RowBlock } from "./row-blocks.js";

const NONE = new Float64Array(0);
const VECTORS = ["coordinates", "nearNull"] as const;

function rowParts(
  { rowStart, columnIndex, values, imaginary = NONE }: SparseMatrix,
  { first, end }: RowBlock,
): StoredRows {
  const [from, to] = [rowStart[first], rowStart[end]];
  return [
    lengthsOf(rowStart, first, end),
    columnIndex.subarray(from, to),
    values.subarray(from, to),
    imaginary.subarray(from, to),
  ];
}

function columnParts(a: DenseMatrix | undefined, { first, end }: RowBlock): Float64Array[] {
  const ofPart = (values: Float64Array): Float64Array[] =>
    Array.from({ length: a!.columns }, (_, c) => values.subarray(c * a!.rows + first, c * a!.rows + end));
  return [a?.values, a?.imaginary].flatMap((values) => (values ? ofPart(values) : []));
}

function putBlocks(
  job: Job,
  writer: Writer,
  name: string,
  starts: Int32Array,
  parts: (block: RowBlock) => readonly Part[],
): void {
  const blocks = blocksOf(starts, job.rank);
  writer.putPieces(
    name,
    blocks.map(({ index }) => index),
    (index) => parts(blocks[index - blocks[0].index]),
  );
}

export function saveProblem(job: Job, problem: SparseProblem, writer: Writer): void {
  const { matrix, parts, nearNull } = problem;
  const { rows, columns, own, rowStarts, columnStarts } = matrix;
  writer.put<StoredShape>("shape", {
    rows,
    columns,
    complex: own.imaginary !== undefined,
    widths: VECTORS.map((name) => problem[name]?.columns ?? 0),
    hasComplexNearNull: nearNull?.imaginary && true,
    hasParts: parts && true,
  });
  putBlocks(job, writer, "rows", rowStarts, (block) => rowParts(own, block));
  for (const name of VECTORS) putBlocks(job, writer, name, columnStarts, (block) => columnParts(problem[name], block));
  if (parts) putBlocks(job, writer, "parts", columnStarts, ({ first, end }) => [parts.subarray(first, end)]);
}

function restoreMatrix(
  job: Job,
  reader: Reader,
  { columns, complex }: StoredShape,
  wanted: Iterable<number>,
): DistributedMatrix {
  const [lengths, columnIndex, values, imaginary] = getJoined<StoredRows>(job, reader, { name: "rows", wanted }, [
    Int32Array,
    Int32Array,
    Float64Array,
    Float64Array,
  ]);
  const rowStart = job.once(() => startsOf(lengths));
  const own = { rows: lengths.length, columns, rowStart, columnIndex, values, ...(complex && { imaginary }) };
  return DistributedMatrix.from(job, startsOfRuns(job, own.rows), own);
}

export function restoreProblem(job: Job, reader: Reader): SparseProblem {
  const shape = reader.get<StoredShape>("shape");
  if (!shape.widths) {
    const pieces = Math.ceil(shape.rows / ROWS_A_STORED_PIECE);
    const [first, end] = [job.rank, job.rank + 1].map((rank) => Math.ceil((rank * pieces) / job.ranks));
    const matrix = restoreMatrix(job, reader, shape, range(first, end));
    return { matrix, ...scatterHints(job, matrix.columnStarts, reader.getOnRoot<StoredHints>("hints")) };
  }

  const indicesOf = (length: number): number[] =>
    blocksOf(evenStarts(length, job.ranks), job.rank).map(({ index }) => index);
  const matrix = restoreMatrix(job, reader, shape, indicesOf(shape.rows));
  const [wanted, rows] = [indicesOf(shape.columns), runLength(job, matrix.columnStarts)];
  const [coordinates, nearNull] = shape.widths.map((columns, k) => {
    if (columns === 0) return undefined;
    const isComplex = VECTORS[k] === "nearNull" && shape.hasComplexNearNull;
    const both = job.once(() => sharedFloat64((isComplex ? 2 : 1) * rows * columns));
    let first = 0;
    reader.getPieces<Float64Array[]>(VECTORS[k], wanted, (_, parts) => {
      parts.forEach((part, c) => both.set(part, c * rows + first));
      first += parts[0].length;
    });
    return {
      rows,
      columns,
      values: both.subarray(0, rows * columns),
      imaginary: isComplex ? both.subarray(rows * columns) : undefined,
    };
  });
  const parts = shape.hasParts && getJoined<[Int32Array]>(job, reader, { name: "parts", wanted }, [Int32Array])[0];
  return { matrix, coordinates, nearNull, parts };
}

function digestOf(parts: readonly (Part | undefined)[]): string {
  const hash = createHash("sha256");
  for (const part of parts) hash.update(`${part?.length};`).update(part ?? NONE);
  return hash.digest("hex");
}

/** Differs wherever the factor could, and is the same on any layout. */
export function fingerprintOf(job: Job, { matrix, coordinates, parts, nearNull }: SparseProblem): string {
  const { rows, columns } = matrix;
  const ofUnknowns = (block: RowBlock): string =>
    digestOf([
      parts?.subarray(block.first, block.end),
      ...columnParts(coordinates, block),
      undefined,
      ...columnParts(nearNull, block),
    ]);
  const own = job.once(() => [
    blocksOf(matrix.rowStarts, job.rank).map((block) => digestOf(rowParts(matrix.own, block))),
    blocksOf(matrix.columnStarts, job.rank).map(ofUnknowns),
  ]);
  const all = job.gather(own);
  return fromRoot(job, () => {
    const digests = [0, 1].flatMap((kind) => all!.flatMap((ofRank) => ofRank[kind]));
    return createHash("sha256").update(`${rows} x ${columns};${digests.join()}`).digest("hex");
  });
}

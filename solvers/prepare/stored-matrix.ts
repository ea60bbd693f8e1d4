/** The matrix that a factor was made from, which a later solve checks its answers against. */
import { createHash } from "node:crypto";
import { sharedFloat64 } from "../../matrix/shared.js";
import type { DenseMatrix, SparseMatrix } from "../../matrix/types.js";
import type { Job } from "../../runtime/index.js";
import { fromRoot } from "../common/root.js";
import { getJoined, lengthsOf, startsOf } from "../store/pieces.js";
import type { Part, Reader, Writer } from "../store/types.js";
import { inPlace, sizeOfGiven } from "./given-matrix.js";
import type { Given } from "./given.js";
import { blocksOf, evenStarts, type Block } from "./row-blocks.js";

const ROWS_A_PIECE = 2 ** 14;
const NONE = new Float64Array(0);
const VECTORS = ["coordinates", "nearNull"] as const;

type RowParts = [lengths: Int32Array, columnIndex: Int32Array, values: Float64Array, imaginary: Float64Array];

interface Outline {
  readonly rows: number;
  readonly columns: number;
  readonly complex: boolean;
  /** For a matrix in place, whose pieces are its blocks: the columns of each of the `VECTORS`. */
  readonly widths?: readonly number[];
}

function rowParts({ rowStart, columnIndex, values, imaginary = NONE }: SparseMatrix, { first, end }: Block): RowParts {
  const [from, to] = [rowStart[first], rowStart[end]];
  return [
    lengthsOf(rowStart, first, end),
    columnIndex.subarray(from, to),
    values.subarray(from, to),
    imaginary.subarray(from, to),
  ];
}

function columnParts(a: DenseMatrix | undefined, { first, end }: Block): Float64Array[] {
  const ofPart = (values: Float64Array): Float64Array[] =>
    Array.from({ length: a!.columns }, (_, c) => values.subarray(c * a!.rows + first, c * a!.rows + end));
  return [a?.values, a?.imaginary].flatMap((values) => (values ? ofPart(values) : []));
}

function piecesOfWhole(job: Job, rows: number): Block[] {
  return Array.from({ length: job.rank === 0 ? Math.ceil(rows / ROWS_A_PIECE) : 0 }, (_, index) => ({
    index,
    first: index * ROWS_A_PIECE,
    end: Math.min(rows, (index + 1) * ROWS_A_PIECE),
  }));
}

function indicesOf(blocks: readonly Block[]): number[] {
  return blocks.map(({ index }) => index);
}

export function saveGiven(job: Job, given: Given | undefined, writer: Writer): void {
  const { matrix: a, slab, ...hints } = given ?? {};
  const size = sizeOfGiven(job, given);
  const put = (name: string, blocks: readonly Block[], parts: (block: Block) => Part[]): void =>
    writer.putPieces(name, indicesOf(blocks), (index) => parts(blocks[index - blocks[0].index]));
  const widths = slab && VECTORS.map((name) => given![name]?.columns ?? 0);
  writer.put("shape", { ...size, complex: a?.imaginary !== undefined, widths } satisfies Outline);
  put("rows", slab ? blocksOf(slab.rowStarts, job.rank) : piecesOfWhole(job, size.rows), (block) =>
    rowParts(a!, block),
  );
  if (!slab) return writer.put("hints", hints);
  for (const name of VECTORS)
    put(name, blocksOf(slab.halo.starts, job.rank), (block) => columnParts(given![name], block));
}

function restoreRows(job: Job, reader: Reader, { columns, complex }: Outline, blocks: readonly Block[]): SparseMatrix {
  const [lengths, columnIndex, values, imaginary] = getJoined<RowParts>(
    job,
    reader,
    { name: "rows", wanted: indicesOf(blocks) },
    [Int32Array, Int32Array, Float64Array, Float64Array],
  );
  return {
    rows: lengths.length,
    columns,
    rowStart: startsOf(job, lengths),
    columnIndex,
    values,
    ...(complex && { imaginary }),
  };
}

function restoreVectors(job: Job, reader: Reader, name: string, starts: Int32Array, columns: number): DenseMatrix {
  const [blocks, rows] = [blocksOf(starts, job.rank), starts[job.rank + 1] - starts[job.rank]];
  const values = job.once(() => sharedFloat64(rows * columns));
  reader.getPieces<Float64Array[]>(name, indicesOf(blocks), (index, parts) =>
    parts.forEach((part, c) => values.set(part, c * rows + blocks[index - blocks[0].index].first)),
  );
  return { rows, columns, values };
}

/** A matrix that was saved in place is taken up in place. */
export function restoreGiven(job: Job, reader: Reader): Given | undefined {
  const outline = reader.get<Outline>("shape");
  const { rows, columns, widths } = outline;
  if (!widths) {
    const hints = reader.getOnRoot<Omit<Given, "matrix">>("hints");
    const matrix = restoreRows(job, reader, outline, piecesOfWhole(job, rows));
    return hints && { ...hints, matrix };
  }
  const matrix = restoreRows(job, reader, outline, blocksOf(evenStarts(rows, job.ranks), job.rank));
  const [coordinates, nearNull] = VECTORS.map((name, k) =>
    widths[k] > 0 ? restoreVectors(job, reader, name, evenStarts(columns, job.ranks), widths[k]) : undefined,
  );
  return inPlace(job, { matrix, coordinates, nearNull }, rows);
}

function digestOf(parts: readonly (Part | undefined)[]): string {
  const hash = createHash("sha256");
  for (const part of parts) hash.update(`${part?.length};`).update(part ?? NONE);
  return hash.digest("hex");
}

/** Differs wherever the factor could, and is the same whether the matrix is whole or in place. */
export function fingerprintOf(job: Job, given: Given | undefined): string {
  const { rows, columns } = sizeOfGiven(job, given);
  const blocks = (length: number): Block[] =>
    given ? blocksOf(evenStarts(length, given.slab ? job.ranks : 1), job.rank) : [];
  const ofUnknowns = (block: Block): string =>
    digestOf([
      given!.parts?.subarray(block.first, block.end),
      ...columnParts(given!.coordinates, block),
      undefined,
      ...columnParts(given!.nearNull, block),
    ]);
  const own = job.once(() => [
    blocks(rows).map((block) => digestOf(rowParts(given!.matrix, block))),
    blocks(columns).map(ofUnknowns),
  ]);
  const all = job.gather(own);
  return fromRoot(job, () => {
    const digests = [0, 1].flatMap((kind) => all!.flatMap((ofRank) => ofRank[kind]));
    return createHash("sha256").update(`${rows} x ${columns};${digests.join()}`).digest("hex");
  });
}

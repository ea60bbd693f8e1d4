/** Writes vectors of which each rank has a run of the rows. All ranks and threads print, and rank 0 passes the bytes on. */
import { pieceFormat, saveColumns, type PieceFormat } from "../../matrix/files/save.js";
import { writeByName } from "../../matrix/files/write.js";
import { sharedUint32 } from "../../matrix/shared.js";
import type { DenseMatrix } from "../../matrix/types.js";
import { moveColumns, rootStarts } from "../../partition/exchange/runs.js";
import type { Job } from "../../runtime/index.js";
import { withFiles } from "./on-root.js";

const NUMBERS_A_PIECE = 2 ** 15;

function rowRange(a: DenseMatrix, first: number, end: number): DenseMatrix {
  const rows = Math.min(a.rows, end) - first;
  const pick = (from: Float64Array): Float64Array => {
    const to = new Float64Array(rows * a.columns);
    for (let c = 0; c < a.columns; c++) to.set(from.subarray(c * a.rows + first, c * a.rows + first + rows), c * rows);
    return to;
  };
  return { rows, columns: a.columns, values: pick(a.values), imaginary: a.imaginary && pick(a.imaginary) };
}

function columnsOf({ rows, columns, values, imaginary }: DenseMatrix): DenseMatrix[] {
  return Array.from({ length: columns }, (_, c) => {
    const [first, end] = [c * rows, (c + 1) * rows];
    return { rows, columns: 1, values: values.subarray(first, end), imaginary: imaginary?.subarray(first, end) };
  });
}

/** On rank 0, the bytes of the ranks' rows in turn. Every thread of every rank takes all of them. */
function* printed(job: Job, format: PieceFormat, starts: Int32Array, own: DenseMatrix): Generator<Uint8Array> {
  const height = Math.ceil(NUMBERS_A_PIECE / own.columns);
  const countOn = (rank: number): number => Math.ceil((starts[rank + 1] - starts[rank]) / height);
  const table = job.once(() => sharedUint32(2 * countOn(job.rank)));
  const bytesOf = (k: number): Uint8Array => new Uint8Array(job.heap.words.buffer, 8 * table[2 * k], table[2 * k + 1]);
  job.forEach("print", countOn(job.rank), (k) => {
    const chunks = format.print(rowRange(own, k * height, (k + 1) * height), starts[job.rank] + k === 0);
    const text = Buffer.concat(Array.from(chunks, (chunk) => Buffer.from(chunk)));
    table.set([job.heap.allocate(Math.ceil(text.length / 8)), text.length], 2 * k);
    bytesOf(k).set(text);
  });
  for (let rank = 0; rank < job.ranks; rank++) {
    for (let k = 0; k < countOn(rank); k++) {
      const parts = new Array<Uint8Array | undefined>(job.ranks).fill(undefined);
      if (rank === job.rank) parts[0] = bytesOf(k);
      const bytes = rank === 0 ? parts[0] : job.allToAll(parts)[rank];
      if (bytes) yield bytes;
    }
  }
  job.once(() => table.forEach((at, k) => k % 2 === 0 && job.heap.free(at)));
}

function* chunksOf(job: Job, format: PieceFormat, starts: Int32Array, own: DenseMatrix): Generator<Uint8Array> {
  if (format.header) yield format.header(starts[job.ranks], own.columns, own.imaginary !== undefined);
  for (const part of format.isByRows ? [own] : columnsOf(own)) yield* printed(job, format, starts, part);
}

export async function writeRuns(job: Job, path: string, starts: Int32Array, own: DenseMatrix): Promise<void> {
  const format = pieceFormat(path);
  if (!format) {
    const whole = moveColumns(job, starts, rootStarts(starts[job.ranks], job.ranks), own);
    return withFiles(job, () => saveColumns(path, whole));
  }
  const chunks = chunksOf(job, format, starts, own);
  const drain = (): void => {
    while (!chunks.next().done);
  };
  // A loop that breaks off would close the generator itself, while the other threads go on with it.
  const lent = { [Symbol.iterator]: () => ({ next: () => chunks.next() }) } as Iterable<Uint8Array>;
  await withFiles(job, () => writeByName(path, lent).finally(drain), drain);
}

/** Reads matrices and vectors so that each rank gets its own rows. Every thread of every rank makes the same calls. */
import { sumOf } from "../../matrix/arrays.js";
import { readColumns, readContents } from "../../matrix/files/read.js";
import { requireRoomForEntries } from "../../matrix/formats/entries.js";
import type { MarketHeader } from "../../matrix/formats/market-header.js";
import { takeEntries } from "../../matrix/formats/market-pieces.js";
import { requireDenseSize } from "../../matrix/limits.js";
import { sharedFloat64 } from "../../matrix/shared.js";
import type { Contents, DenseMatrix, Purpose } from "../../matrix/types.js";
import { moveVector, runLength, startsOfRuns } from "../../partition/exchange/runs.js";
import type { Job } from "../../runtime/index.js";
import { orRefuse } from "../../solvers/common/refusal.js";
import type { DistributedMatrix } from "../../solvers/prepare/distributed-matrix.js";
import { scatterColumns } from "../../solvers/prepare/problem.js";
import type { HeadStart } from "./head-start.js";
import { withFiles } from "./on-root.js";
import { freePieces, openEverywhere, parsePieces, type Piece } from "./pieces.js";
import { EntryStream, type Streamed } from "./stream.js";
import { assemblePieces, tripletsAt, wordsPerEntry } from "./triplets.js";

/** Rank 0 alone has `contents`. Their matrix is whole unless there is a `distributed` one. */
export interface MatrixFile {
  readonly distributed?: DistributedMatrix;
  readonly contents?: Contents;
}

async function readInPieces(job: Job, path: string, headStart: HeadStart): Promise<DistributedMatrix | undefined> {
  const file = await openEverywhere(job, path);
  if (file?.header.layout !== "coordinate") return undefined;
  const { place, header } = file;
  orRefuse(job, () => requireRoomForEntries(place, header, job.ranks));
  const pieces = parsePieces(job, file, wordsPerEntry(header.complex), (numbers, piece) =>
    takeEntries(header, numbers, tripletsAt(job, piece, header.complex)),
  );
  return pieces && assemblePieces(job, place, header, pieces, headStart);
}

async function readStreamed(job: Job, path: string, headStart: HeadStart): Promise<MatrixFile> {
  const stream = new EntryStream(job);
  const read = async (): Promise<{ contents: Contents; number: number }> => {
    try {
      const contents = await readContents(path, { purpose: "matrix", entries: stream.entries });
      return { contents, number: stream.numberOf(contents.matrix) };
    } finally {
      stream.stop();
    }
  };
  const file = await withFiles(job, read, () => stream.serve());
  const chosen = stream.matrices[job.broadcast(file?.number)] as Streamed | undefined;
  freePieces(
    job,
    stream.matrices.filter((other) => other !== chosen).map(({ piece }) => piece),
  );
  const distributed =
    chosen && (await assemblePieces(job, chosen.place, chosen.declaration, [chosen.piece], headStart));
  return { distributed, contents: file?.contents };
}

/** A dense file is whole on rank 0, and so is any file that only one rank reads, unless its threads can share it. */
export async function readMatrixFile(job: Job, path: string, headStart: HeadStart): Promise<MatrixFile> {
  const distributed = await readInPieces(job, path, headStart);
  if (distributed) return { distributed };
  if (job.ranks > 1) return readStreamed(job, path, headStart);
  const read = (): Promise<Contents> => readContents(path, { purpose: "matrix" });
  return {
    contents: await withFiles(
      job,
      () => headStart.beside(read),
      () => headStart.beside(read),
    ),
  };
}

/** From the pieces of an array, which lists its columns one after the other, to each rank's run of its rows. */
function arrayOfPieces(
  job: Job,
  { rows, columns, complex }: MarketHeader,
  pieces: readonly Piece[],
  starts: Int32Array,
): DenseMatrix {
  const count = sumOf(pieces.map((piece) => piece.count));
  const listed = startsOfRuns(job, count);
  const length = runLength(job, starts);
  const partOf = (part: number): Float64Array => {
    const own = job.once(() => {
      const own = sharedFloat64(count);
      let next = 0;
      for (const { at, count } of pieces) {
        const numbers = job.heap.words.subarray(at, at + (complex ? 2 : 1) * count);
        own.set(complex ? numbers.filter((_, k) => k % 2 === part) : numbers, next);
        next += count;
      }
      return own;
    });
    if (job.ranks === 1) return own;
    const result = job.once(() => sharedFloat64(length * columns));
    for (let c = 0; c < columns; c++) {
      const from = listed.map((start) => Math.min(rows, Math.max(0, start - c * rows)));
      const column = moveVector(job, from, starts, own.subarray(Math.max(0, c * rows - listed[job.rank])));
      job.once(() => result.set(column, c * length));
    }
    return result;
  };
  return { rows: length, columns, values: partOf(0), ...(complex && { imaginary: partOf(1) }) };
}

/** Vectors or coordinates, in the runs from `starts`. `check` is given their whole shape, and may refuse it. */
export async function readRuns(
  job: Job,
  path: string,
  purpose: Purpose,
  starts: Int32Array,
  check: (a: DenseMatrix) => void,
): Promise<DenseMatrix> {
  const rows = starts[job.ranks];
  const file = await openEverywhere(job, path);
  if (file?.header.layout === "array" && file.header.symmetry === "general" && file.header.rows === rows) {
    const { place, header } = file;
    orRefuse(job, () => requireDenseSize(place, runLength(job, starts), header.columns, header.complex));
    const pieces = parsePieces(job, file, header.complex ? 2 : 1, (numbers, { at }) => {
      job.heap.words.set(numbers, at);
      return true;
    });
    if (pieces) {
      const own = arrayOfPieces(job, header, pieces, starts);
      freePieces(job, pieces);
      check({ ...own, rows });
      return own;
    }
  }
  const whole = await withFiles(job, () => readColumns(path, purpose, rows));
  orRefuse(job, () => check(whole!));
  return scatterColumns(job, starts, whole)!;
}

/** Whole columns, of which every rank has a copy. Every thread of every rank makes the same calls. */
import { subBlock, type Block } from "../../kernels/index.js";
import { fillNormal } from "../../matrix/random.js";
import type { Job } from "../../runtime/index.js";
import { allocateVector, columnOf, freeVectors } from "../distributed/vector.js";
import type { Columns } from "./method.js";

/** A message of more would hold up the sockets. */
const MESSAGE_WORDS = 2 ** 16;
/** Keeps clear of the seeds of random right-hand sides and model problems. */
const SEED_OFFSET = 2 ** 40;

export function columnRange(x: Block, first: number, count: number): Block {
  return subBlock(x, 0, first, x.rows, count);
}

export function rowRange(x: Block, first: number, count: number): Block {
  return subBlock(x, first, 0, count, x.columns);
}

/** Lends `count` blocks, whose entries are not set. */
export function withColumns<T>(
  job: Job,
  rows: number,
  columns: number,
  count: number,
  work: (blocks: Columns[]) => T,
): T {
  const blocks = Array.from({ length: count }, () => allocateVector(job, rows, columns));
  try {
    return work(blocks);
  } finally {
    freeVectors(job, blocks);
  }
}

/** Standard normal entries. Column c depends on `firstSeed + c` alone. */
export function fillRandom(job: Job, x: Columns, firstSeed: number): void {
  job.forEach("randn", x.columns, (c) => fillNormal(columnOf(job, x, c), SEED_OFFSET + firstSeed + c));
}

/** Each rank has set some `rows` of x. Afterwards all ranks have them all. */
export function shareRows(job: Job, x: Columns, rows: Int32Array): void {
  if (job.ranks === 1) return;
  const { words } = job.heap;
  const message = job.message("rows", (indices: Int32Array, values: Float64Array) => {
    for (let c = 0, k = 0; c < x.columns; c++) {
      for (let i = 0; i < indices.length; i++) words[x.at + indices[i] + c * x.stride] = values[k++];
    }
  });
  const height = Math.ceil(MESSAGE_WORDS / x.columns);
  job.forEach("share rows", Math.ceil(rows.length / height), (piece) => {
    const indices = rows.subarray(piece * height, (piece + 1) * height);
    const values = new Float64Array(indices.length * x.columns);
    for (let c = 0, k = 0; c < x.columns; c++) {
      for (let i = 0; i < indices.length; i++) values[k++] = words[x.at + indices[i] + c * x.stride];
    }
    for (let rank = 0; rank < job.ranks; rank++) if (rank !== job.rank) message.send(rank, indices, values);
  });
  job.join();
}

/** Each rank has set `count` columns of x from `first` on. Afterwards all ranks have them all. */
export function shareColumns(job: Job, x: Columns, first: number, count: number): void {
  if (job.ranks === 1) return;
  const message = job.message("column", (c: number, values: Float64Array) => columnOf(job, x, c).set(values));
  job.forEach("share columns", count, (c) => {
    const values = columnOf(job, x, first + c);
    for (let rank = 0; rank < job.ranks; rank++) if (rank !== job.rank) message.send(rank, first + c, values);
  });
  job.join();
}

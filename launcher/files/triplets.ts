/** From the entries of a file, of which each rank has a run in the file's order, to each rank's rows. */
import { graphKernels } from "../../kernels/index.js";
import { assembleRows, type EntryList } from "../../matrix/assemble.js";
import { anyGreater, refuseMirrorPairs, settleRows, type Declaration } from "../../matrix/formats/entries.js";
import type { Values } from "../../matrix/formats/stores.js";
import type { SparseMatrix } from "../../matrix/types.js";
import { runLength } from "../../partition/exchange/runs.js";
import { reduce } from "../../partition/exchange/team.js";
import type { Job } from "../../runtime/index.js";
import { refusalOf, shareRefusal, type Refusal } from "../../solvers/common/refusal.js";
import { DistributedMatrix } from "../../solvers/prepare/distributed-matrix.js";
import { evenStarts } from "../../solvers/prepare/row-blocks.js";
import type { HeadStart } from "./head-start.js";
import { freePieces, type Piece } from "./pieces.js";

export interface HeapTriplets extends Values {
  readonly rowIndex: Int32Array;
  readonly columnIndex: Int32Array;
}

/** Of the entries that a rank sends at once. */
const ROUND_ENTRIES = 2 ** 18;

export function wordsPerEntry(complex: boolean): number {
  return complex ? 3 : 2;
}

export function tripletsAt({ heap: { words } }: Job, { at, count }: Piece, complex: boolean): HeapTriplets {
  const part = (k: number): Float64Array => words.subarray(at + k * count, at + (k + 1) * count);
  return {
    rowIndex: new Int32Array(words.buffer, 8 * at, count),
    columnIndex: new Int32Array(words.buffer, 8 * at + 4 * count, count),
    values: part(1),
    imaginary: complex ? part(2) : undefined,
  };
}

function stretchOf(
  { rowIndex, columnIndex, values, imaginary }: HeapTriplets,
  first: number,
  end: number,
): HeapTriplets {
  return {
    rowIndex: rowIndex.subarray(first, end),
    columnIndex: columnIndex.subarray(first, end),
    values: values.subarray(first, end),
    imaginary: imaginary?.subarray(first, end),
  };
}

/** By rank, the positions in a list of the entries that it has the row of, or that of the mirror image. */
function positionsByOwner(
  { rowIndex, columnIndex }: HeapTriplets,
  starts: Int32Array,
  hasMirrors: boolean,
): Int32Array[] {
  const rows = hasMirrors ? new Int32Array(2 * rowIndex.length) : rowIndex;
  for (let k = 0; hasMirrors && k < rowIndex.length; k++) {
    rows[2 * k] = rowIndex[k];
    rows[2 * k + 1] = columnIndex[k];
  }
  const [start, items, offsets] = [starts.length, rows.length, rows.length].map((length) => new Int32Array(length));
  graphKernels().groupByOwner(rows, starts, { start, items }, offsets);
  return Array.from(start.subarray(1), (end, rank) => {
    const list = items.subarray(start[rank], end);
    return hasMirrors ? distinctHalves(list) : list;
  });
}

/** Of increasing numbers, which it overwrites. */
function distinctHalves(list: Int32Array): Int32Array {
  let count = 0;
  for (let k = 0, last = -1; k < list.length; k++) {
    if (list[k] >> 1 !== last) list[count++] = last = list[k] >> 1;
  }
  return list.subarray(0, count);
}

function packByOwner(job: Job, list: HeapTriplets, starts: Int32Array, { symmetry, complex }: Declaration): Piece[] {
  const { rowIndex, columnIndex, values, imaginary } = list;
  return positionsByOwner(list, starts, symmetry !== "general").map((from, rank) => {
    if (from.length === 0 || rank === job.rank) return { at: 0, count: 0 };
    const piece = { at: job.heap.allocate(wordsPerEntry(complex) * from.length), count: from.length };
    const to = tripletsAt(job, piece, complex);
    for (let k = 0; k < from.length; k++) {
      to.rowIndex[k] = rowIndex[from[k]];
      to.columnIndex[k] = columnIndex[from[k]];
      to.values[k] = values[from[k]];
      if (imaginary) to.imaginary![k] = imaginary[from[k]];
    }
    return piece;
  });
}

/** All lists that concern this rank, in the file's order, so that duplicates are summed alike on any layout. */
function exchange(
  job: Job,
  own: readonly HeapTriplets[],
  starts: Int32Array,
  declaration: Declaration,
): HeapTriplets[] {
  if (job.ranks === 1) return [...own];
  const rounds = own.flatMap((list) =>
    Array.from({ length: Math.ceil(list.values.length / ROUND_ENTRIES) }, (_, k) =>
      stretchOf(list, k * ROUND_ENTRIES, (k + 1) * ROUND_ENTRIES),
    ),
  );
  const bySource = Array.from({ length: job.ranks }, (_, rank) => (rank === job.rank ? [...own] : []));
  const [most] = reduce(job, "max", () => [rounds.length]);
  for (let round = 0; round < most; round++) {
    const packs = job.once(() =>
      round < rounds.length ? packByOwner(job, rounds[round], starts, declaration) : undefined,
    );
    const lists = packs?.map((piece) => (piece.count > 0 ? tripletsAt(job, piece, declaration.complex) : undefined));
    job.allToAll(lists).forEach((list, rank) => list && bySource[rank].push(list));
    freePieces(job, packs ?? []);
  }
  return bySource.flat();
}

function hasBothSides(job: Job, lists: readonly HeapTriplets[]): boolean {
  const sides = reduce(job, "max", () => [
    Number(lists.some(({ rowIndex, columnIndex }) => anyGreater(rowIndex, columnIndex))),
    Number(lists.some(({ rowIndex, columnIndex }) => anyGreater(columnIndex, rowIndex))),
  ]);
  return sides.every(Boolean);
}

/** It frees the pieces. */
export async function assemblePieces(
  job: Job,
  place: string,
  declaration: Declaration,
  pieces: readonly Piece[],
  headStart: HeadStart,
): Promise<DistributedMatrix> {
  const { rows, columns, symmetry, complex } = declaration;
  const starts = evenStarts(rows, job.ranks);
  const run = { first: starts[job.rank], rows: runLength(job, starts), columns, symmetry, complex };
  const own = pieces.map((piece) => tripletsAt(job, piece, complex));
  const lists = exchange(job, own, starts, declaration);
  const mayHavePairs = symmetry !== "general" && hasBothSides(job, own);

  let assembled: SparseMatrix | undefined;
  let refusal: Refusal | undefined;
  await headStart.beside(() => {
    try {
      const plain = (of: readonly EntryList[]): SparseMatrix =>
        settleRows(place, declaration, assembleRows(of, { ...run, symmetry: "general" }), run.first);
      const flipped = lists.map((list) => ({ ...list, rowIndex: list.columnIndex, columnIndex: list.rowIndex }));
      if (mayHavePairs) refuseMirrorPairs(place, symmetry, plain(lists), plain(flipped), run.first);
      assembled = settleRows(place, declaration, assembleRows(lists, run), run.first);
    } catch (error) {
      refusal = refusalOf(error);
    }
  });
  shareRefusal(job, refusal);
  freePieces(job, pieces);
  return new DistributedMatrix(
    job,
    job.once(() => assembled!),
    rows,
  );
}

/**
 * The Cholesky factorization A = L L' of a dense matrix, cut into square tiles that are dealt out to the ranks.
 * Each tile is updated by its owner. A finished tile is sent to the ranks that need it, and fulfills their tasks.
 *
 *     spandrel run dist/examples/cholesky.js 12 48 --ranks 3      (12 x 12 tiles of 48 x 48)
 */
import type { Job } from "spandrel/runtime";

type Tile = readonly [i: number, j: number];
/** The update of tile (i, j) by the tiles (i, k) and (j, k). */
type Update = readonly [i: number, j: number, k: number];

/** Diagonally dominant, and so positive definite. */
function entryOfA(row: number, column: number): number {
  return (row === column ? 4 : 0) + 1 / (1 + (row - column) ** 2);
}

/** The tiles that this rank holds, in the heap, each by rows. */
class Tiles {
  private readonly positions: Float64Array;

  constructor(
    private readonly job: Job,
    readonly count: number,
    readonly size: number,
  ) {
    this.positions = job.once(() => new Float64Array(new SharedArrayBuffer(8 * count * count)));
  }

  ownerOf(i: number, j: number): number {
    return (i + j) % this.job.ranks;
  }

  isOwn(i: number, j: number): boolean {
    return j <= i && this.ownerOf(i, j) === this.job.rank;
  }

  create(i: number, j: number): Float64Array {
    this.positions[i * this.count + j] = this.job.heap.allocate(this.size ** 2);
    return this.at(i, j);
  }

  at(i: number, j: number): Float64Array {
    const position = this.positions[i * this.count + j];
    return this.job.heap.words.subarray(position, position + this.size ** 2);
  }

  /** Visits the entries of this rank's own tiles. */
  forEachEntry(visit: (row: number, column: number, value: number) => void): void {
    const { count, size } = this;
    for (let i = 0; i < count; i++) {
      for (let j = 0; j <= i; j++) {
        if (!this.isOwn(i, j)) continue;
        this.at(i, j).forEach((value, at) => visit(i * size + Math.floor(at / size), j * size + (at % size), value));
      }
    }
  }
}

function dot(a: Float64Array, rowOfA: number, b: Float64Array, rowOfB: number, length: number): number {
  let sum = 0;
  for (let k = 0; k < length; k++) sum += a[rowOfA + k] * b[rowOfB + k];
  return sum;
}

/** A := L, where A = L L'. */
function potrf(a: Float64Array, n: number): void {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      const rest = a[i * n + j] - dot(a, i * n, a, j * n, j);
      a[i * n + j] = i === j ? Math.sqrt(rest) : rest / a[j * n + j];
    }
    a.fill(0, i * n + i + 1, (i + 1) * n);
  }
}

/** B := B inv(L'). */
function trsm(l: Float64Array, b: Float64Array, n: number): void {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) b[i * n + j] = (b[i * n + j] - dot(b, i * n, l, j * n, j)) / l[j * n + j];
  }
}

/** C := C - A B'. */
function gemm(a: Float64Array, b: Float64Array, c: Float64Array, n: number): void {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) c[i * n + j] -= dot(a, i * n, b, j * n, n);
  }
}

function factor(job: Job, tiles: Tiles): void {
  const { count, size } = tiles;

  // A tile waits for its last update, if it has any. Below the diagonal it also waits for the diagonal tile.
  const finish = job.flow<Tile>("potrf or trsm", {
    keys: [count, count],
    indegree: ([i, j]) => (j > 0 ? 1 : 0) + (i > j ? 1 : 0),
    priority: ([, j]) => count - j,
    name: ([i, j]) => (i === j ? `potrf(${j})` : `trsm(${i}, ${j})`),
    task: ([i, j]) => (i === j ? potrf(tiles.at(j, j), size) : trsm(tiles.at(j, j), tiles.at(i, j), size)),
    fulfill: ([i, j]) => {
      for (const rank of new Set(readersOf(i, j).map((reader) => tiles.ownerOf(...reader)))) {
        if (rank === job.rank) release(i, j);
        else finished.send(rank, i, j, tiles.at(i, j));
      }
    },
  });

  // The updates of a tile form a chain, which fixes their order, so every layout gives the same bits.
  // Few of the count^3 keys are pending at once, so this flow declares no range.
  const update = job.flow<Update>("gemm", {
    indegree: ([i, j, k]) => (k > 0 ? 1 : 0) + (i > j ? 2 : 1),
    mapping: ([i]) => i % job.threads,
    priority: ([, j]) => count - j,
    task: ([i, j, k]) => gemm(tiles.at(i, k), tiles.at(j, k), tiles.at(i, j), size),
    fulfill: ([i, j, k]) => (k + 1 < j ? update.fulfill([i, j, k + 1]) : finish.fulfill([i, j])),
  });

  const finished = job.message("finished tile", (i: number, j: number, values: Float64Array) => {
    tiles.create(i, j).set(values);
    release(i, j);
  });

  /** The tiles whose tasks read the finished tile (i, k). */
  function readersOf(i: number, k: number): Tile[] {
    const later = Array.from({ length: count - k - 1 }, (_, step) => k + 1 + step);
    return later.map((other) => (other > i ? [other, i] : [i, other]));
  }

  function release(i: number, k: number): void {
    for (const reader of readersOf(i, k).filter((tile) => tiles.isOwn(...tile))) {
      if (i === k) finish.fulfill(reader);
      else update.fulfill([...reader, k]);
    }
  }

  if (tiles.isOwn(0, 0) && job.thread === 0) finish.seed([0, 0]);
  job.join();
}

/** |A x - L L' x| / |A x| in the maximum norm, for a fixed x. */
function relativeError(job: Job, tiles: Tiles): number {
  const n = tiles.count * tiles.size;
  const x = Float64Array.from({ length: n }, (_, i) => Math.cos(i));

  const ownHalf = new Float64Array(n);
  tiles.forEachEntry((row, column, value) => (ownHalf[column] += value * x[row]));
  const half = job.allReduce(ownHalf, "sum");
  const ownProduct = new Float64Array(n);
  tiles.forEachEntry((row, column, value) => (ownProduct[row] += value * half[column]));
  const product = job.allReduce(ownProduct, "sum");

  const exact = x.map((_, row) => x.reduce((sum, entry, column) => sum + entryOfA(row, column) * entry, 0));
  const norm = (v: Float64Array): number => v.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);
  return norm(exact.map((entry, row) => entry - product[row])) / norm(exact);
}

export default function cholesky(job: Job, args: readonly string[]): void {
  const [count = 8, size = 32] = args.map(Number);
  const tiles = new Tiles(job, count, size);
  job.forEach("assemble", count * count, (index) => {
    const [i, j] = [Math.floor(index / count), index % count];
    if (!tiles.isOwn(i, j)) return;
    const tile = tiles.create(i, j);
    for (let at = 0; at < tile.length; at++)
      tile[at] = entryOfA(i * size + Math.floor(at / size), j * size + (at % size));
  });

  factor(job, tiles);

  const error = relativeError(job, tiles);
  if (!(error < 1e-12)) throw new Error(`the factor is wrong: its relative error is ${error}`);
  if (job.rank === 0 && job.thread === 0) {
    console.log(`factored a matrix of order ${count * size}; relative error ${error.toExponential(1)}`);
  }
}
